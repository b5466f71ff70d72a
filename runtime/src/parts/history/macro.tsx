/** @jsxRuntime automatic @jsxImportSource preact */
import type { ComponentChildren } from 'preact';
import {
  type ControllerClass,
  type Extended,
  extendScaffold,
  type Scaffolding,
  shownRecord,
  translate,
} from '../../extend.ts';
import { type Answer, type AnyModel, mayUse, z } from '../../index.ts';
import { entryOf, PAGE_SIZE, pageOf } from './entries.ts';
import { answerGoingBack, entryId } from './going_back.ts';
import { loadNames } from './names.ts';
import { Others } from './sight.ts';
import { latestId } from './stored.ts';
import { EVENTS } from './table.ts';
import { HistoryView } from './view.tsx';

const query = z.object({
  before: entryId.optional().describe('Where a page starts. The Link header has it for the next.'),
});

const answer = z.array(
  z.object({
    event: z.enum(EVENTS),
    user_id: z.union([z.number(), z.string()]).nullable(),
    created_at: z.iso.datetime(),
    changes: z.record(z.string(), z.array(z.unknown()).length(2)),
  }),
);

async function answerHistory(scaffold: Scaffolding): Promise<Answer> {
  const { controller } = scaffold;
  const [record, others] = [await shownRecord(scaffold), new Others()];
  const { before } = controller.parseParams(query);
  const mayGoBack = !controller.wantsJson && scaffold.leadsTo('edit') && record.isWritable();
  // Before the page is read, so that a change in between counts as one that the visitor has not seen.
  const latest = mayGoBack ? await latestId(record) : undefined;
  const { steps, next } = await pageOf(record, others, PAGE_SIZE, before);
  const format = /\.json(\?|$)/.test(controller.request.originalUrl) ? '.json' : '';
  const olderPath = next
    ? `${scaffold.memberPath(record)}/history${format}?before=${next}`
    : undefined;
  if (olderPath) controller.reply.header('link', `<${olderPath}>; rel="next"`);
  if (controller.wantsJson) return controller.json(steps.map(entryOf));
  const names = await loadNames(steps, others);
  const props = { record, steps, names, latest, olderPath, isFirstPage: before === undefined };
  return scaffold.render('history', HistoryView, props);
}

function RecordButtons({
  scaffold,
  record,
}: {
  scaffold: Scaffolding;
  record: AnyModel;
}): ComponentChildren {
  if (!mayUse('history')) return null;
  return (
    <a class="button" href={`${scaffold.memberPath(record)}/history`}>
      {translate('History')}
    </a>
  );
}

/**
 * Adds `GET /posts/:id/history` to a scaffold, as a page and as JSON, with a button on the record's
 * page. The filters of `show` apply. On the page, a user who may update the record can go back to
 * an earlier state. The changes themselves are recorded by `keepHistory`.
 *
 * @example
 * ```ts
 * class PostsController extends history(scaffold(ApplicationController, Post)) {}
 * ```
 */
export function history<Base extends ControllerClass>(
  Base: Base,
): Extended<Base, { history(): Promise<Answer> }>;
export function history(Base: ControllerClass): object {
  const WithList = extendScaffold(Base, 'history', {
    actions: {
      history: {
        path: '/:id/history',
        methods: ['GET'],
        guardedAs: 'show',
        answer: answerHistory,
        describe: () => ({ title: 'List the changes to a record, newest first', query, answer }),
      },
    },
    RecordButtons,
  });
  if (Base.jsonOnly) return WithList;
  return extendScaffold(WithList, 'history', {
    actions: {
      revert: {
        path: '/:id/revert',
        methods: ['POST'],
        guardedAs: 'update',
        answer: answerGoingBack,
      },
    },
  });
}
