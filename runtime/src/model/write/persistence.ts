import { isDeepStrictEqual } from 'node:util';
import { db } from '../../database/connection.ts';
import { isForeignKeyViolation, refusalIn, uniqueViolation } from '../../database/errors.ts';
import type { Row } from '../../database/rows.ts';
import { runStatement } from '../../database/statements.ts';
import { afterCommit, openTransaction, transaction } from '../../database/transaction.ts';
import { unrestricted } from '../../kernel/actor.ts';
import { RecordNotFound } from '../../kernel/not_found.ts';
import { humanize } from '../../kernel/text.ts';
import { demandChanges, permitsDestroying, SecurityViolation } from '../access/field_checks.ts';
import { demandChangeable, demandWithinReach, movesRow } from '../access/row_checks.ts';
import { RecordInUse, TAKEN, ValidationError } from '../errors.ts';
import { deleteAttachments, withUploads } from '../fields/attachments.ts';
import { loadForRules, preload } from '../query/lookups.ts';
import type { AnyRecord } from '../record.ts';
import { deleteLinks, replaceLinks } from '../relations/link_rows.ts';
import { mayNeedReferences } from '../relations/preloading.ts';
import { type State, stateOf } from '../state.ts';
import { hasKeyAmong } from '../table/keys.ts';
import type { Fit } from '../table/mapping.ts';
import { destroyDependents } from './dependents.ts';
import {
  deleteRows,
  insertRows,
  lockedRow,
  nextStamp,
  stampsFor,
  updateFitted,
} from './statements.ts';
import { runCallbacks, validateRecord } from './validation.ts';
import { reportStale, staleDestroy } from './versions.ts';

/** Makes `row` the record's state, until a rollback makes that untrue. */
function adopt(state: State, row: Row | undefined): void {
  openTransaction()?.onRollback.push(state.checkpoint());
  state.reset(row);
}

/** What defaults, triggers and generated columns have made of a write. */
async function readBack(record: AnyRecord, id: unknown): Promise<Row> {
  const row = id !== undefined && id !== null && (await lockedRow(stateOf(record).definition, id));
  if (row) return row;
  record.errors.add('base', 'The database did not store this');
  throw new ValidationError(record.errors);
}

/** With no `updated_at` to trust, the row is locked and compared. */
async function isUnchanged({ definition }: State, row: Row): Promise<[boolean, Row | undefined]> {
  const current = await lockedRow(definition, row.id);
  return [
    !!current && definition.stored.every((name) => isDeepStrictEqual(current[name], row[name])),
    current,
  ];
}

async function updateInFit(record: AnyRecord, fit: Fit, row: Row, changes: Row): Promise<Row> {
  const state = stateOf(record);
  const [isSame, current] = await isUnchanged(state, row);
  if (!current || (state.isGuarded && !isSame)) return overtaken(record, current);
  const all = { ...changes, ...stampsFor(state.definition, ['updated_at']) };
  return Object.keys(all).length === 0
    ? current
    : readBack(record, await updateFitted(state.definition, fit, row.id, all));
}

function overtaken(record: AnyRecord, current: Row | undefined): never {
  const state = stateOf(record);
  if (!current)
    throw new RecordNotFound(`${state.definition.table} no longer has the id ${state.row?.id}`);
  state.row = current;
  reportStale(record);
  throw new ValidationError(record.errors);
}

async function insertRow(record: AnyRecord, changes: Row): Promise<Row> {
  const { definition } = stateOf(record);
  const { table, fit } = definition;
  if (fit) return readBack(record, (await insertRows(definition, [changes]))[0]);
  const now = new Date().toISOString();
  const row = Object.assign(changes, { created_at: now, updated_at: now });
  const { rows } = await runStatement(
    `insert ${table} ${Object.keys(row)}`,
    Object.values(row),
    () => db().insertInto(table).values(row).returning('id'),
  );
  return Object.assign(row, { id: Number(rows[0]?.id) });
}

async function updateRow(record: AnyRecord, row: Row, changes: Row): Promise<Row> {
  const state = stateOf(record);
  const { table, fit } = state.definition;
  if (fit) return updateInFit(record, fit, row, changes);
  const update = db()
    .updateTable(table)
    .set({ ...changes, updated_at: nextStamp(state.stored('updated_at')) })
    .where('id', '=', row.id);
  const written = await (state.isGuarded ? update.where('updated_at', '=', row.updated_at) : update)
    .returningAll()
    .executeTakeFirst();
  return written ?? overtaken(record, await lockedRow(state.definition, row.id));
}

async function deleteRow(state: State, row: Row): Promise<void> {
  const { definition, isGuarded } = state;
  if (isGuarded && !(await isUnchanged(state, row))[0]) throw staleDestroy();
  const count = await deleteRows(definition, hasKeyAmong(definition, [row.id]));
  // A trigger can have the database pass over it.
  if (count === 0 && definition.fit && (await lockedRow(definition, row.id)))
    throw new RecordInUse('The database did not delete this');
}

async function writeRow(record: AnyRecord): Promise<void> {
  const state = stateOf(record);
  const [changes, isNew] = [state.changes(), !state.row];
  const assigned = state.definition.links.size > 0 ? state.links : undefined;
  // A change of links writes the row too, which makes others who change them wait.
  if (!state.row) adopt(state, await insertRow(record, changes));
  else if (Object.keys(changes).length > 0 || state.isTouched || assigned?.size)
    adopt(state, await updateRow(record, state.row, changes));
  for (const [name, association] of state.definition.links) {
    const ids = assigned?.get(name)?.ids;
    if (ids) {
      await replaceLinks(record, name, association, ids);
      await preload([record], [name]);
    } else if (isNew) state.loaded.set(name, []);
  }
  await loadForRules([record]);
}

/** Locks the record's row until the transaction ends, and moves its `updated_at`. */
export async function touchRecord(record: AnyRecord): Promise<void> {
  const state = stateOf(record);
  const { row = {} } = state;
  const { updated_at } = await updateRow(record, row, {});
  openTransaction()?.onRollback.push(state.checkpoint());
  state.row = { ...row, updated_at };
  state.values.delete('updated_at');
}

async function writeWithCallbacks(record: AnyRecord): Promise<void> {
  const state = stateOf(record);
  const event = state.row ? 'Update' : 'Create';
  const [{ definition }, { name: model }] = [state, record.constructor];
  if (state.row) await demandChangeable(model, definition, [record.id]);
  await runCallbacks(record, 'beforeSave');
  await runCallbacks(record, `before${event}`);
  for (const [name, { problem }] of state.rejected)
    record.errors.add(state.definition.fieldName(name), problem);
  if (!record.errors.isEmpty) throw new ValidationError(record.errors);
  await loadForRules([record]);
  demandChanges(record);
  const hasMoved = !state.row || movesRow(definition, (name) => state.hasChanged(name));
  await writeRow(record);
  await runCallbacks(record, `after${event}`);
  await runCallbacks(record, 'afterSave');
  // After the callbacks, which may have made the user a member of what they created.
  await demandWithinReach(model, definition, [record.id], hasMoved);
  await afterCommit(() => runCallbacks(record, 'afterCommit'));
}

/** Puts on the record what the database refused, if that was a race which validation lost. */
async function explain(record: AnyRecord, error: unknown): Promise<boolean> {
  const { definition } = stateOf(record);
  if (error instanceof ValidationError) return error.errors === record.errors;
  if (isForeignKeyViolation(error) && !(await validateRecord(record))) return true;
  const { fit } = definition;
  const own = (name: string): string | undefined =>
    fit ? fit.fieldOf(name) : definition.columns.has(name) ? name : undefined;
  const isShown = (name: string | undefined): name is string =>
    !!name && !definition.secrets.has(name);
  const taken = uniqueViolation(error)?.map(own).findLast(Boolean);
  const refusal = fit && refusalIn(error);
  const column = refusal?.column && own(refusal.column);
  if (taken) record.errors.add(definition.fieldName(taken), TAKEN);
  else if (refusal && isShown(column))
    record.errors.add(definition.fieldName(column), refusal.message);
  else if (refusal)
    record.errors.add(
      'base',
      refusal.column ? `The database needs a value for ${refusal.column}` : refusal.message,
    );
  return Boolean(taken || refusal);
}

export async function saveRecord(record: AnyRecord): Promise<boolean> {
  await loadForRules([record]);
  demandChanges(record);
  if (!(await validateRecord(record))) return false;
  const state = stateOf(record);
  // One statement is atomic by itself. Inside a transaction, though, its failure would abort the rest.
  const alone =
    !openTransaction() &&
    !state.definition.fit &&
    state.definition.callbacks.length === 0 &&
    !state.definition.rows.areInForce &&
    !mayNeedReferences(state.definition) &&
    (state.definition.links.size === 0 || state.links.size === 0);
  try {
    const write = () => (alone ? writeRow(record) : transaction(() => writeWithCallbacks(record)));
    await (state.definition.attachments.length > 0 ? withUploads(state, write) : write());
    return true;
  } catch (error) {
    if (await explain(record, error)) return false;
    throw error;
  }
}

export async function destroyRecord(record: AnyRecord): Promise<void> {
  const { row } = stateOf(record);
  if (!row) return;
  await loadForRules([record]);
  if (!permitsDestroying(record)) throw new SecurityViolation('destroy', record.constructor.name);
  try {
    await transaction(async () => {
      await demandChangeable(record.constructor.name, stateOf(record).definition, [record.id]);
      await runCallbacks(record, 'beforeDestroy');
      // The model has said that they go with their owner, so the right to destroy the owner is enough.
      await unrestricted(() => destroyDependents(record));
      await deleteLinks(record);
      await deleteRow(stateOf(record), row);
      await deleteAttachments(stateOf(record));
      await runCallbacks(record, 'afterDestroy');
      await afterCommit(() => runCallbacks(record, 'afterCommit'));
    });
  } catch (error) {
    const refusal = stateOf(record).definition.fit && refusalIn(error);
    if (!isForeignKeyViolation(error)) throw refusal ? new RecordInUse(refusal.message) : error;
    throw new RecordInUse(
      `${humanize(record.constructor.name)} cannot be destroyed while other records refer to it`,
    );
  }
}
