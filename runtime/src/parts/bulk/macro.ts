import {
  type ControllerClass,
  type Extended,
  extendScaffold,
  type Scaffolded,
  type Scaffolding,
} from '../../extend.ts';
import { type Answer, type AnyModel, mayUse } from '../../index.ts';
import { type BulkAction, bulkActionsOf, declareBulkAction } from './actions.ts';
import { answerBulk } from './answer.ts';
import { BulkBar, TickBox } from './views.tsx';

/** The static method that `bulk` adds to a controller. */
interface Declarations<R> {
  /**
   * Adds a bulk action, which calls `run` for each selected record. Call it in a `static` block.
   * The button's text comes from the name, and the filters of `update` apply.
   */
  bulkAction(name: string, run: (record: R) => unknown): void;
}

/**
 * Adds bulk actions to a scaffold's list. Users select rows, or all the records that match, and
 * confirm. Destroy is built in; add your own actions with `this.bulkAction`.
 *
 * An action handles up to 100,000 records in one transaction, so if one record fails, none is
 * changed.
 *
 * @example
 * ```ts
 * class PostsController extends bulk(scaffold(ApplicationController, Post)) {
 *   static {
 *     this.bulkAction('publish', (post) => post.update({ published: true }));
 *   }
 * }
 * ```
 */
export function bulk<Base extends ControllerClass & Scaffolded>(
  Base: Base,
): Extended<Base, { bulk(): Promise<Answer> }, Declarations<NonNullable<Base['$record']>>>;
export function bulk(Base: ControllerClass): object {
  const usable = (scaffold: Scaffolding): BulkAction[] =>
    bulkActionsOf(scaffold).filter(({ counts }) => mayUse('bulk', counts));
  const Extension = extendScaffold(Base, 'bulk', {
    actions: { bulk: { path: '/bulk', methods: ['POST'], guardedAs: 'index', answer: answerBulk } },
    rowSelector: (scaffold) => (usable(scaffold).length > 0 ? TickBox : undefined),
    ListFooter({ scaffold, list, hasSelector }) {
      const actions = list.records.some((record) => record.isWritable()) ? usable(scaffold) : [];
      return actions.length > 0 && BulkBar({ scaffold, list, actions, hasSelector });
    },
  });
  return Object.assign(Extension, {
    bulkAction(this: object, name: string, run: (record: AnyModel) => unknown): void {
      declareBulkAction(this, name, run);
    },
  });
}
