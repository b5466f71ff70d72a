import { transaction } from '../../../database/transaction.ts';
import { unrestricted } from '../../../kernel/actor.ts';
import { demandChanges } from '../../../model/access/field_checks.ts';
import { demandChangeable, demandWithinReach, movesRow } from '../../../model/access/row_checks.ts';
import { type Definition, definitionOf } from '../../../model/definition.ts';
import type { Column } from '../../../model/fields/column.ts';
import type { AnyModel, ModelClass } from '../../../model/model.ts';
import { loadForRules, unknownIds } from '../../../model/query/lookups.ts';
import { Query } from '../../../model/query/query.ts';
import { stateOf } from '../../../model/state.ts';
import { insertRows, nextStamp, updateEach } from '../../../model/write/statements.ts';

// Saving a record takes several round trips. This makes the same checks, and the write, for many at once.

/** Under the most that either database takes in one statement. */
const MOST_PARAMETERS = 30_000;

export function batchSizeOf({ stored }: Definition): number {
  return Math.min(500, Math.floor(MOST_PARAMETERS / (2 * stored.length)));
}

/** Whether nothing is wrong with it but what only the database can tell, and nothing is to be saved but its row. */
export function fitsBatch(record: AnyModel): boolean {
  const state = stateOf(record);
  const { columns, stamps, fit } = state.definition;
  // A row of a table that was made elsewhere is locked, written and read back by itself.
  if (state.row && (fit || state.isGuarded || state.isTouched)) return false;
  const isFilled = ([name, { options }]: [string, Column]): boolean =>
    !options.required ||
    stamps.has(name) ||
    options.databaseDefault ||
    options.readOnly ||
    state.read(name) !== null;
  return state.rejected.size === 0 && state.links.size === 0 && [...columns].every(isFilled);
}

function changing(records: readonly AnyModel[], names: readonly string[]): AnyModel[] {
  return records.filter(
    (record) => record.isNew || names.some((name) => stateOf(record).hasChanged(name)),
  );
}

function valuesOf(records: readonly AnyModel[], name: string): unknown[] {
  return records.map((record) => stateOf(record).read(name)).filter((value) => value !== null);
}

async function refersToUnknown(
  { fields }: Definition,
  records: readonly AnyModel[],
): Promise<boolean> {
  for (const [name, field] of fields) {
    if (field.kind !== 'belongsTo') continue;
    const ids = valuesOf(changing(records, [`${name}_id`]), `${name}_id`);
    if (await unknownIds(field, [...new Set(ids)])) return true;
  }
  return false;
}

/** It may say yes wrongly, which only costs time. */
async function mayRepeat(model: ModelClass, all: readonly AnyModel[]): Promise<boolean> {
  const { columns, uniques } = definitionOf(model);
  const alone = [...columns].flatMap(([name, { options }]) => (options.unique ? [[name]] : []));
  for (const names of [...alone, ...uniques]) {
    const records = changing(all, names);
    const keys = records
      .map((record) => names.map((name) => stateOf(record).read(name)))
      .filter((key) => !key.includes(null));
    if (new Set(keys.map((key) => JSON.stringify(key).normalize())).size < keys.length) return true;
    const taken = () =>
      names
        .reduce(
          (query, name) => query.whereEqual(name, [...new Set(valuesOf(records, name))]),
          new Query(model),
        )
        .exists();
    if (keys.length > 0 && (await unrestricted(taken))) return true;
  }
  return false;
}

async function insertAll(model: ModelClass, records: readonly AnyModel[]): Promise<void> {
  const definition = definitionOf(model);
  const ids = await insertRows(
    definition,
    records.map((record) => stateOf(record).changes()),
  );
  if (ids.length < records.length) throw new Error('A trigger has passed over a row.');
  await demandWithinReach(model.name, definition, ids, true);
}

async function updateAll(model: ModelClass, records: readonly AnyModel[]): Promise<void> {
  const definition = definitionOf(model);
  const [ids, states] = [records.map(({ id }) => id), records.map(stateOf)];
  const changes = states.map((state) => ({
    ...state.changes(),
    updated_at: nextStamp(state.stored('updated_at')),
  }));
  const hasMoved = movesRow(definition, (name) => states.some((state) => state.hasChanged(name)));
  await demandChangeable(model.name, definition, ids);
  if ((await updateEach(definition, ids, changes)) < ids.length) throw new Error('A row has gone.');
  await demandWithinReach(model.name, definition, ids, hasMoved);
}

/**
 * Stores all the records and gives true, or none. Saving each then tells which is at fault, and why.
 * They are all new or all stored, and do not learn that they have been saved.
 */
export async function saveTogether(
  model: ModelClass,
  records: readonly AnyModel[],
): Promise<boolean> {
  const save = async (): Promise<boolean> => {
    if ((await refersToUnknown(definitionOf(model), records)) || (await mayRepeat(model, records)))
      return false;
    await loadForRules(records);
    for (const record of records) demandChanges(record);
    await (records[0]?.isNew ? insertAll : updateAll)(model, records);
    return true;
  };
  return transaction(save).catch(() => false);
}
