import { countMarked, markedTables } from '../../database/schema/removal_marks.ts';
import { SetupError } from '../../kernel/settings.ts';

import { type Definition, definitionOf, targetOf } from '../definition.ts';
import type { RecordClass } from '../record.ts';
import type { Removal } from './scopes.ts';

// The models whose rows can be removed without being deleted.

/** By the name of the table, so that a reloaded model replaces the old one. */
const removable = new Map<string, Definition>();

export function declareRemoval(model: RecordClass, removal: Removal): void {
  const definition = definitionOf(model);
  definition.column(removal.column);
  for (const { scopes } of definition.withSubclasses()) scopes.removal = removal;
  removable.set(definition.mapping.name, definition);
}

/** The references of this model that lead to records which can be removed. */
export function removableReferences({ fields }: Definition): string[] {
  if (removable.size === 0) return [];
  return [...fields].flatMap(([name, field]) =>
    field.kind === 'belongsTo' && definitionOf(targetOf(field)).scopes.removal ? name : [],
  );
}

/** The name of a scope that may hide rows which refer to this model's. */
export function scopeHidingReferrers(definition: Definition): string | undefined {
  const refers = ({ fields }: Definition): boolean =>
    [...fields.values()].some(
      (field) =>
        field.kind === 'belongsTo' &&
        definitionOf(targetOf(field)).withSubclasses().includes(definition),
    );
  return [...removable.values()].find(refers)?.scopes.removal?.scope;
}

/** Throws if a table has removed rows that its model no longer hides, so that users would see them again. */
export async function assertRemovedStayHidden(loadModels: () => Promise<unknown>): Promise<void> {
  for (const [table, mark] of await markedTables()) {
    // A model may add its scope itself.
    if (!removable.has(table)) await loadModels();
    const count = removable.has(table) ? 0 : await countMarked(table, mark);
    if (count > 0)
      throw new SetupError(
        `${table}.${mark} marks ${count} ${count === 1 ? 'row' : 'rows'} as removed, but the app no longer hides such rows, so they would come back. Put back the file in config/parts that hid them, and restore them or delete them for good. To bring them all back, set that column to null.`,
      );
  }
}
