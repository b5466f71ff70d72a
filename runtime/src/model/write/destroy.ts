import { isForeignKeyViolation, refusalIn } from '../../database/errors.ts';
import { afterCommit, transaction } from '../../database/transaction.ts';
import { unrestricted } from '../../kernel/actor.ts';
import { translate, translateLabel } from '../../kernel/language/messages.ts';
import { assertKeys } from '../../kernel/settings.ts';
import { permitsDestroying, SecurityViolation } from '../access/field_checks.ts';
import { scopeHidingReferrers } from '../access/removals.ts';
import { demandChangeable } from '../access/row_checks.ts';
import { definitionOf } from '../definition.ts';
import { RecordInUse } from '../errors.ts';
import { modelWords } from '../names.ts';
import { loadForRules } from '../query/lookups.ts';
import type { AnyRecord, DestroyReplacement, RecordClass } from '../record.ts';
import { deleteLinks } from '../relations/link_rows.ts';
import { stateOf } from '../state.ts';
import { deleteThrough } from './changes.ts';
import { destroyDependents, isDependent } from './dependents.ts';
import { asOneWrite } from './operations.ts';
import { deleteRow } from './rows.ts';
import { deleteAttachments } from './uploads.ts';
import { runCallbacks } from './validation.ts';
import { noteWritten } from './written_records.ts';

/**
 * Replaces what `destroy()` does for a model, for example to implement soft deletion. The
 * replacement runs in a transaction, after the user's right to destroy the record has been checked.
 *
 * It receives the record and a function that performs the original destroy, with the callbacks and
 * the dependent records. `isDependent` in its third argument is true if the record goes because
 * its owner is being deleted. `deleteAll` is not affected.
 *
 * If the replacement only sets the `removedBy` column of a scope, pass `undo`. That sentence then
 * replaces "This cannot be undone." in the confirmation. Pass a function if it has to be translated
 * with values.
 *
 * @example
 * ```ts
 * replaceDestroy(Post, (post, destroy) =>
 *   post.isArchived() ? destroy() : post.update({ status: 'archived' }),
 * );
 * ```
 */
export function replaceDestroy<R extends AnyRecord>(
  model: RecordClass<R>,
  replacement: DestroyReplacement<NoInfer<R>>,
  options: { undo?: string | (() => string) } = {},
): void {
  assertKeys('replaceDestroy()', options, ['undo']);
  const { undo } = options;
  for (const { destroyReplacements } of definitionOf(model).withSubclasses())
    destroyReplacements.push({
      replacement,
      get undo() {
        return typeof undo === 'function' ? undo() : undo && translateLabel(undo);
      },
    });
}

/**
 * Runs a record's `beforeDestroy` callbacks, which throw to prevent its destruction. Call it from a
 * replacement of `destroy` that does not run the original, so that the model's guards still hold.
 *
 * @example
 * ```ts
 * replaceDestroy(Post, async (post) => {
 *   await runBeforeDestroy(post);
 *   await post.update({ status: 'archived' });
 * });
 * ```
 */
export function runBeforeDestroy(record: AnyRecord): Promise<void> {
  return runCallbacks(record, 'beforeDestroy');
}

async function destroyWithCallbacks(record: AnyRecord): Promise<void> {
  const state = stateOf(record);
  await runBeforeDestroy(record);
  const { row } = state;
  try {
    // The model has said that they go with their owner, so the right to destroy the owner is enough.
    await unrestricted(() => destroyDependents(record));
    await deleteThrough(state.definition, [record.id], async () => {
      await deleteLinks(record);
      await deleteRow(state);
    });
  } finally {
    // With any references that it has let go of for its dependents.
    state.row = row;
  }
  await deleteAttachments(state);
  await runCallbacks(record, 'afterDestroy');
  if (state.definition.callbacks.length > 0)
    await afterCommit(() => runCallbacks(record, 'afterCommit'));
}

export async function destroyRecord(record: AnyRecord): Promise<void> {
  const [{ row, definition }, { name: model }] = [stateOf(record), record.constructor];
  if (!row) return;
  await loadForRules([record]);
  if (!permitsDestroying(record)) throw new SecurityViolation('destroy', model);
  const destroy = definition.destroyReplacements.reduce<() => Promise<void>>(
    (before, { replacement }) =>
      async () =>
        void (await replacement(record, before, { isDependent: isDependent(record) })),
    () =>
      definition.inside.size > 0
        ? asOneWrite('destroy', () => destroyWithCallbacks(record))
        : destroyWithCallbacks(record),
  );
  try {
    await transaction(async () => {
      await demandChangeable(model, definition, [record.id]);
      await destroy();
    });
  } catch (error) {
    const refusal = definition.mapping.isExisting && refusalIn(error);
    if (!isForeignKeyViolation(error)) throw refusal ? new RecordInUse(refusal.message) : error;
    const place = scopeHidingReferrers(definition);
    throw new RecordInUse(
      place
        ? translate(
            '{Model} cannot be destroyed while other records refer to it. That includes those in the {place}',
            { ...modelWords(record), place: translateLabel(place) },
          )
        : translate(
            '{Model} cannot be destroyed while other records refer to it',
            modelWords(record),
          ),
    );
  }
  noteWritten(record);
}
