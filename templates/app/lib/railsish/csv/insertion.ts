import { db } from '../database/connection.ts';
import { transaction } from '../database/transaction.ts';
import { unrestricted } from '../kernel/actor.ts';
import { type Definition, definitionOf, STAMPS } from '../model/definition.ts';
import type { Model, ModelClass } from '../model/model.ts';
import { demandChanges } from '../model/permissions.ts';
import { Query } from '../model/query.ts';
import { loadForRules, unknownIds } from '../model/reading.ts';
import { demandWithinReach } from '../model/row_guard.ts';
import { stateOf } from '../model/state.ts';

// Saving a record takes several round trips. This makes the same checks, and the insert, for many at once.

/** Under the most that either database takes in one statement. */
const MOST_PARAMETERS = 30_000;

export function batchSizeOf({ stored }: Definition): number {
  return Math.min(500, Math.floor(MOST_PARAMETERS / stored.length));
}

/** Whether nothing is wrong with it but what only the database can tell, and nothing is to be saved but its row. */
export function fitsBatch(record: Model): boolean {
  const state = stateOf(record);
  const isFilled = ([name, { options }]: [string, { options: { required?: boolean } }]): boolean =>
    !options.required || Object.hasOwn(STAMPS, name) || state.read(name) !== null;
  return (
    state.rejected.size === 0 &&
    state.links.size === 0 &&
    [...state.definition.columns].every(isFilled)
  );
}

function valuesOf(records: readonly Model[], name: string): unknown[] {
  return records.map((record) => stateOf(record).read(name)).filter((value) => value !== null);
}

async function refersToUnknown(
  { fields }: Definition,
  records: readonly Model[],
): Promise<boolean> {
  for (const [name, field] of fields)
    if (
      field.kind === 'belongsTo' &&
      (await unknownIds(field, [...new Set(valuesOf(records, `${name}_id`))].map(Number)))
    )
      return true;
  return false;
}

/** It may say yes wrongly, which only costs time. */
async function mayRepeat(model: ModelClass, records: readonly Model[]): Promise<boolean> {
  const { columns, uniques } = definitionOf(model);
  const alone = [...columns].flatMap(([name, { options }]) => (options.unique ? [[name]] : []));
  for (const names of [...alone, ...uniques]) {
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

/** Stores all the new records and gives true, or none. Saving each then tells which is at fault, and why. */
export async function insertTogether(
  model: ModelClass,
  records: readonly Model[],
): Promise<boolean> {
  const definition = definitionOf(model);
  const insert = async (): Promise<boolean> => {
    if ((await refersToUnknown(definition, records)) || (await mayRepeat(model, records)))
      return false;
    await loadForRules(records);
    for (const record of records) demandChanges(record);
    const now = new Date().toISOString();
    const rows = records.map((record) => ({
      ...stateOf(record).changes(),
      created_at: now,
      updated_at: now,
    }));
    const stored = await db().insertInto(definition.table).values(rows).returning('id').execute();
    await demandWithinReach(
      model.name,
      definition,
      stored.map(({ id }) => Number(id)),
      true,
    );
    return true;
  };
  return transaction(insert).catch(() => false);
}
