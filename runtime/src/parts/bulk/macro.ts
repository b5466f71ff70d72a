import { type Answer, type ControllerClass, currentController } from '../../http/controller.ts';
import { mayUse } from '../../http/mounts.ts';
import type { Extended } from '../../kernel/mixins.ts';
import { declareListTool } from '../../lists/list_tools.ts';
import type { AnyModel } from '../../model/model.ts';
import { guardAs, resourceUnder } from '../../scaffold/delegation.ts';
import type { Scaffolded } from '../../scaffold/scaffold.ts';
import { Scaffolding } from '../../scaffold/scaffolding.ts';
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
  const resource = resourceUnder(Base, 'bulk');
  const Extension = class extends Base {
    static bulkAction(name: string, run: (record: AnyModel) => unknown): void {
      declareBulkAction(this, name, run);
    }

    async bulk(): Promise<Answer> {
      return answerBulk(await Scaffolding.open(this, resource));
    }
  };
  const scaffold = (): Scaffolding => Scaffolding.withoutParent(currentController(), resource);
  const usable = (): BulkAction[] =>
    bulkActionsOf(scaffold()).filter(({ counts }) => mayUse('bulk', counts));

  guardAs(Extension, 'bulk', 'index');
  declareListTool(Extension, {
    routes: [{ method: 'POST', tail: '/bulk', action: 'bulk', needs: 'list' }],
    selector: () => (usable().length > 0 ? TickBox : undefined),
    Footer({ list }) {
      const actions = list.records.some((record) => record.isWritable()) ? usable() : [];
      return actions.length > 0 && BulkBar({ scaffold: scaffold(), list, actions });
    },
  });
  return Extension;
}
