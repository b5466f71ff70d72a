import { isDeepStrictEqual } from 'node:util';
import { type SqlBool, sql } from 'kysely';
import { db } from '../../database/connection.ts';
import type { Row } from '../../database/rows.ts';
import { runStatement } from '../../database/statements.ts';
import { openTransaction } from '../../database/transaction.ts';
import { PLAIN } from '../../kernel/language/formats.ts';
import { currentLocale } from '../../kernel/language/languages.ts';
import { translate } from '../../kernel/language/messages.ts';
import { RecordNotFound } from '../../kernel/not_found.ts';
import type { Definition } from '../definition.ts';
import { RecordInUse, ValidationError } from '../errors.ts';
import { modelWords } from '../names.ts';
import type { AnyRecord } from '../record.ts';
import { type State, stateOf } from '../state.ts';
import { numberedChanges } from './numbering.ts';
import {
  deleteRows,
  insertRows,
  lockedRow,
  lockedRows,
  nextStamp,
  stampsFor,
  updateEach,
  updateRow,
} from './statements.ts';
import { reportStale, staleDestroy } from './versions.ts';

// Writes records' rows, and has the records hold what was stored. The checks have been made by now.

/** Puts the records back as they are now if the transaction is rolled back. A long one must not keep them in memory for that. */
function restoreOnRollback(states: readonly State[]): void {
  const transaction = openTransaction();
  if (!transaction) return;
  const checkpoints = new WeakMap(states.map((state) => [state, state.checkpoint()]));
  transaction.onRollback.push(
    restoring(
      states.map((state) => new WeakRef(state)),
      checkpoints,
    ),
  );
}

/** A function of its own, so that the closure holds nothing else. */
function restoring(states: WeakRef<State>[], checkpoints: WeakMap<State, () => void>): () => void {
  return () => {
    for (const state of states.flatMap((each) => each.deref() ?? [])) checkpoints.get(state)?.();
  };
}

function notStored(record: AnyRecord): never {
  record.errors.add('base', translate('The database did not store this'));
  throw new ValidationError(record.errors);
}

function overtaken(record: AnyRecord, current: Row | undefined): never {
  const state = stateOf(record);
  if (!current)
    throw new RecordNotFound(
      translate('{table} no longer has the id {id}', {
        table: currentLocale() === PLAIN ? state.definition.table : modelWords(record).Models,
        id: String(state.row?.id),
      }),
    );
  state.row = current;
  reportStale(record);
  throw new ValidationError(record.errors);
}

export function isAsRead({ definition, row = {} }: State, current: Row | undefined): boolean {
  return (
    !!current && definition.stored.every((name) => isDeepStrictEqual(current[name], row[name]))
  );
}

async function inserted(definition: Definition, rows: Row[]): Promise<(Row | undefined)[]> {
  const { table, mapping } = definition;
  const now = new Date().toISOString();
  if (!mapping.isExisting)
    for (const row of rows) Object.assign(row, { created_at: now, updated_at: now });
  const [only] = rows;
  if (only && rows.length === 1 && !mapping.isExisting) {
    const build = () => db().insertInto(table).values(only).returning('id');
    const result = await runStatement(
      `insert ${table} ${Object.keys(only)}`,
      Object.values(only),
      build,
    );
    return result.rows.map(({ id }) => Object.assign(only, { id: Number(id) }));
  }
  const ids = await insertRows(definition, rows);
  // A trigger can have the database pass over a row.
  if (ids.length < rows.length) return [];
  if (!mapping.isExisting)
    return rows.map((row, index) => Object.assign(row, { id: Number(ids[index]) }));
  // With what defaults, triggers and generated columns have made of them.
  const stored = await lockedRows(
    definition,
    ids.filter((id) => id !== null),
  );
  return ids.map((id) => stored.get(String(id)));
}

/** An existing table has no `updated_at` to trust, so the row is locked and compared, and read again afterwards. */
async function updatedInExisting(record: AnyRecord, changes: Row): Promise<Row> {
  const state = stateOf(record);
  const { definition, row } = state;
  const current = await lockedRow(definition, row?.id);
  if (!current || (state.isGuarded && !isAsRead(state, current))) return overtaken(record, current);
  const all = { ...changes, ...stampsFor(definition, ['updated_at']) };
  if (Object.keys(all).length === 0) return current;
  const id = (await updateRow(definition, row?.id, all)) ?? notStored(record);
  return (await lockedRow(definition, id)) ?? notStored(record);
}

async function updated(
  definition: Definition,
  records: readonly AnyRecord[],
  changesOf: (state: State) => Row,
): Promise<Row[]> {
  const rows: Row[] = [];
  if (definition.mapping.isExisting) {
    for (const record of records)
      rows.push(await updatedInExisting(record, changesOf(stateOf(record))));
    return rows;
  }
  const states = records.map(stateOf);
  const changes = new Map(
    states.map((state) => [
      state.row?.id,
      { ...changesOf(state), updated_at: nextStamp(state.stored('updated_at')) },
    ]),
  );
  const conditions = [
    states.length === 1
      ? sql`id = ${states[0]?.row?.id}`
      : definition.mapping.hasKeyAmong([...changes.keys()]),
    ...states.flatMap(({ isGuarded, row }) =>
      isGuarded ? sql`(id <> ${row?.id} or updated_at = ${row?.updated_at})` : [],
    ),
  ];
  const written = await updateEach(
    definition,
    changes,
    sql<SqlBool>`${sql.join(conditions, sql` and `)}`,
  );
  const byId = new Map(written.map((row) => [row.id, row]));
  for (const record of records) {
    const id = stateOf(record).row?.id;
    rows.push(byId.get(id) ?? overtaken(record, await lockedRow(definition, id)));
  }
  return rows;
}

/** The records are of one model, and all new or all stored. Gives the rows that it wrote. */
export async function writeRows(
  definition: Definition,
  records: readonly AnyRecord[],
): Promise<Row[]> {
  // A change of links writes the row too, which makes others who change them wait.
  const changed = records.filter((record) => {
    const state = stateOf(record);
    return (
      !state.row || state.isTouched || state.hasLinks || Object.keys(state.changes()).length > 0
    );
  });
  const states = changed.map(stateOf);
  if (states.length === 0) return [];
  const numbered =
    definition.sequences.length + definition.slugs.length > 0
      ? await numberedChanges(definition, states)
      : undefined;
  const changesOf = (state: State): Row => numbered?.get(state) ?? state.changes();
  const rows = states[0]?.row
    ? await updated(definition, changed, changesOf)
    : await inserted(definition, states.map(changesOf));
  restoreOnRollback(states);
  for (const [index, record] of changed.entries())
    stateOf(record).reset(rows[index] ?? notStored(record));
  return rows.filter((row) => row !== undefined);
}

/** Locks the record's row until the transaction ends, and moves its `updated_at`. */
export async function touchRow(record: AnyRecord): Promise<void> {
  const state = stateOf(record);
  const [written] = await updated(state.definition, [record], () => ({}));
  restoreOnRollback([state]);
  state.row = { ...state.row, updated_at: written?.updated_at };
  state.values.delete('updated_at');
}

export async function deleteRow(state: State): Promise<void> {
  const { definition, isGuarded, row } = state;
  if (isGuarded && !isAsRead(state, await lockedRow(definition, row?.id))) throw staleDestroy();
  const count = await deleteRows(definition, definition.mapping.hasKeyAmong([row?.id]));
  // A trigger can have the database pass over it.
  if (count === 0 && (await lockedRow(definition, row?.id)))
    throw new RecordInUse(translate('The database did not delete this'));
}
