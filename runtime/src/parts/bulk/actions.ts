import { type Scaffolding, translateLabel } from '../../extend.ts';
import { type AnyModel, humanize, SetupError, translatable } from '../../index.ts';

export interface BulkAction {
  name: string;
  label: string;
  /** The scaffold's action that it counts as. */
  counts: 'update' | 'destroy';
  run?(record: AnyModel): unknown;
}

const DESTROY: BulkAction = { name: 'destroy', label: translatable('Destroy'), counts: 'destroy' };
const declared = new WeakMap<object, BulkAction[]>();

export function declareBulkAction(Class: object, name: string, run: BulkAction['run']): void {
  if (!/^\w+$/.test(name) || name === DESTROY.name || typeof run !== 'function')
    throw new SetupError(
      "bulkAction() takes a name and a function. The name is one word, and cannot be destroy, which is built in. For example: this.bulkAction('publish', (post) => …).",
    );
  declared.set(Class, [
    ...(declared.get(Class) ?? []),
    { name, label: humanize(name), counts: 'update', run },
  ]);
}

function declaredIn(Class: object | null): BulkAction[] {
  return Class ? [...declaredIn(Object.getPrototypeOf(Class)), ...(declared.get(Class) ?? [])] : [];
}

/** Those that the scaffold has not left out. A subclass's replaces an inherited one of the same name. */
export function bulkActionsOf(scaffold: Scaffolding): BulkAction[] {
  const all = [...declaredIn(scaffold.controller.constructor), DESTROY];
  return [...new Map(all.map((action) => [action.name, action])).values()]
    .filter(({ counts }) => scaffold.offers(counts))
    .map((action) => ({ ...action, label: translateLabel(action.label) }));
}
