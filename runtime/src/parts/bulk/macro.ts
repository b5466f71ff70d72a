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

interface Declarations<R> {
  /** `this.bulkAction('publish', (post) => post.update({ status: 'live' }))`. It is guarded as `update` is. */
  bulkAction(name: string, run: (record: R) => unknown): void;
}

/** Lets a scaffold's rows be ticked, or all that match be taken, and acted on. */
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
