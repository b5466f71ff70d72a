import { db, type Row } from '../database/connection.ts';
import { afterCommit, openTransaction, transaction } from '../database/transaction.ts';
import { isForeignKeyViolation, uniqueViolation } from '../database/violations.ts';
import { unrestricted } from '../security/actor.ts';
import { demandChanges, permitsDestroying, SecurityViolation } from '../security/permissions.ts';
import { humanize } from '../text.ts';
import { deleteAttachments, withUploads } from './attachments.ts';
import { foreignKeyOf, targetOf } from './definition.ts';
import { RecordInUse, RecordNotFound, ValidationError } from './errors.ts';
import type { Model } from './model.ts';
import { Query } from './query.ts';
import { type State, stateOf } from './state.ts';
import { runCallbacks, TAKEN, validateRecord } from './validation.ts';
import { reportStale } from './versions.ts';

/** Makes `row` the record's state, until a rollback makes that untrue. */
function adopt(state: State, row: Row | undefined): void {
  openTransaction()?.onRollback.push(state.checkpoint());
  state.reset(row);
}

async function writeRow(record: Model): Promise<void> {
  demandChanges(record);
  const state = stateOf(record);
  const { definition, row } = state;
  const changes = state.changes();
  if (Object.keys(changes).length === 0 && !state.isTouched) return;
  // Always later than before, so that `updated_at` tells two writes within a millisecond apart.
  const now = new Date(
    Math.max(Date.now(), row ? Number(state.stored('updated_at')) + 1 : 0),
  ).toISOString();
  const update = () => {
    const byId = db()
      .updateTable(definition.table)
      .set({ ...changes, updated_at: now })
      .where('id', '=', row?.id);
    return state.isGuarded ? byId.where('updated_at', '=', row?.updated_at) : byId;
  };
  const statement = row
    ? update().returningAll()
    : db()
        .insertInto(definition.table)
        .values({ ...changes, created_at: now, updated_at: now })
        .returningAll();
  const written = await statement.executeTakeFirst();
  if (!written) {
    state.row = state.isGuarded
      ? ((await db()
          .selectFrom(definition.table)
          .selectAll()
          .where('id', '=', row?.id)
          .executeTakeFirst()) ?? row)
      : row;
    if (state.row === row)
      throw new RecordNotFound(`${definition.table} no longer has the id ${row?.id}`);
    reportStale(record);
    throw new ValidationError(record.errors);
  }
  adopt(state, written);
}

async function writeWithCallbacks(record: Model): Promise<void> {
  const state = stateOf(record);
  const event = state.row ? 'Update' : 'Create';
  await runCallbacks(record, 'beforeSave');
  await runCallbacks(record, `before${event}`);
  for (const [name, { problem }] of state.rejected)
    record.errors.add(state.definition.fieldName(name), problem);
  if (!record.errors.isEmpty) throw new ValidationError(record.errors);
  await writeRow(record);
  await runCallbacks(record, `after${event}`);
  await runCallbacks(record, 'afterSave');
  await afterCommit(() => runCallbacks(record, 'afterCommit'));
}

/** Puts on the record what the database refused, if that was a race which validation lost. */
async function explain(record: Model, error: unknown): Promise<boolean> {
  const { definition } = stateOf(record);
  if (error instanceof ValidationError) return error.errors === record.errors;
  if (isForeignKeyViolation(error)) return !(await validateRecord(record));
  const column = uniqueViolation(error)?.findLast((name) => definition.columns.has(name));
  if (column) record.errors.add(definition.fieldName(column), TAKEN);
  return column !== undefined;
}

export async function saveRecord(record: Model): Promise<boolean> {
  demandChanges(record);
  if (!(await validateRecord(record))) return false;
  const state = stateOf(record);
  // One statement is atomic by itself. Inside a transaction, though, its failure would abort the rest.
  const alone = state.definition.callbacks.length === 0 && !openTransaction();
  try {
    await withUploads(state, () =>
      alone ? writeRow(record) : transaction(() => writeWithCallbacks(record)),
    );
    return true;
  } catch (error) {
    if (await explain(record, error)) return false;
    throw error;
  }
}

async function destroyDependents(record: Model): Promise<void> {
  const { definition, row } = stateOf(record);
  for (const field of definition.fields.values()) {
    if (field.kind !== 'hasMany' || !field.options.dependent) continue;
    await unrestricted(() =>
      new Query(targetOf(field)).where({ [foreignKeyOf(field, definition)]: row?.id }),
    ).destroyAll();
  }
}

export async function destroyRecord(record: Model): Promise<void> {
  const { definition, row } = stateOf(record);
  if (!row) return;
  if (!permitsDestroying(record)) throw new SecurityViolation('destroy', record.constructor.name);
  try {
    await transaction(async () => {
      await runCallbacks(record, 'beforeDestroy');
      await destroyDependents(record);
      await db().deleteFrom(definition.table).where('id', '=', row.id).execute();
      await deleteAttachments(stateOf(record));
      await runCallbacks(record, 'afterDestroy');
      await afterCommit(() => runCallbacks(record, 'afterCommit'));
    });
  } catch (error) {
    if (!isForeignKeyViolation(error)) throw error;
    throw new RecordInUse(
      `${humanize(record.constructor.name)} cannot be destroyed while other records refer to it`,
    );
  }
}
