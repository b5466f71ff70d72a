/** @jsxRuntime automatic @jsxImportSource preact */
import type { ComponentChildren } from 'preact';
import {
  assertKeys,
  type ControllerClass,
  type Extended,
  extendScaffold,
  type Scaffolding,
  translate,
} from '../../extend.ts';
import { type Answer, mayUse, type PagedList, SetupError } from '../../index.ts';
import { answerSummary } from './answer.ts';
import { describeSummary } from './description.ts';

export interface SummaryOptions {
  /** A request that would have more groups than this is answered with 400. The default is 1,000. */
  maxGroups?: number;
}

function ListButtons({
  scaffold,
  list,
}: {
  scaffold: Scaffolding;
  list: PagedList;
}): ComponentChildren {
  if (list.total === 0 || !mayUse('summary')) return null;
  return (
    <a class="button" href={`${scaffold.path}/summary${list.search}`}>
      {translate('Summary')}
    </a>
  );
}

/**
 * Adds a summary to a scaffold, with a button on its list. `GET /posts/summary?by=status&sum=views`
 * groups every record that matches the list's search and filters. A browser gets a table and a
 * chart, and a JSON client gets `{ groups: [{ key, count, sum }] }`. The filters of `index` apply.
 *
 * @example
 * ```ts
 * class PostsController extends summary(scaffold(ApplicationController, Post), { maxGroups: 5000 }) {}
 * ```
 */
export function summary<Base extends ControllerClass>(
  Base: Base,
  options?: SummaryOptions,
): Extended<Base, { summary(): Promise<Answer> }>;
export function summary(Base: ControllerClass, options: SummaryOptions = {}): object {
  assertKeys('summary()', options, ['maxGroups']);
  const { maxGroups = 1000 } = options;
  if (!Number.isSafeInteger(maxGroups) || maxGroups < 1)
    throw new SetupError('The maxGroups of summary() has to be a whole number, and at least 1.');
  return extendScaffold(Base, 'summary', {
    actions: {
      summary: {
        path: '/summary',
        methods: ['GET'],
        guardedAs: 'index',
        answer: (scaffold) => answerSummary(scaffold, maxGroups),
        describe: describeSummary,
      },
    },
    ListButtons,
  });
}
