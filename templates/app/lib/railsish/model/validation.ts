import { sql } from 'kysely';
import { db } from '../database/connection.ts';
import { spellingsOf } from '../kernel/unicode.ts';
import { type CallbackName, definitionOf, STAMPS, targetOf } from './definition.ts';
import { permits } from './permissions.ts';
import type { AnyRecord } from './record.ts';
import { stateOf } from './state.ts';

export const TAKEN = 'has already been taken';

export async function runCallbacks(record: AnyRecord, name: CallbackName): Promise<void> {
  for (const callback of stateOf(record).definition.callbacks) {
    if (callback.name === name) await callback.run(record);
  }
}

async function findIds(table: string, column: string, values: unknown[]): Promise<unknown[]> {
  const rows = await db()
    .selectFrom(table)
    .select('id')
    .where(column, 'in', values)
    .limit(sql.lit(2))
    .execute();
  return rows.map(({ id }) => id);
}

/** A promise only where the database has to be asked. */
function problemWith(
  record: AnyRecord,
  name: string,
): string | undefined | Promise<string | undefined> {
  const state = stateOf(record);
  const { definition } = state;
  const column = definition.column(name);
  const field = definition.fields.get(definition.fieldName(name));
  const value = state.read(name);

  const rejection = state.rejected.get(name);
  if (rejection) return rejection.problem;
  if (value === null) return column.options.required ? "can't be blank" : undefined;
  if (state.row && !state.hasChanged(name)) return undefined;
  if (field?.kind !== 'belongsTo' && !column.options.unique) return undefined;
  return (async () => {
    if (
      field?.kind === 'belongsTo' &&
      (await findIds(definitionOf(targetOf(field)).table, 'id', [value])).length === 0
    )
      return 'must exist';
    if (!column.options.unique) return undefined;
    const spellings = column.isText ? spellingsOf(String(value)) : [column.encode(value)];
    const holders = await findIds(definition.table, name, spellings);
    return holders.some((id) => id !== state.row?.id) ? TAKEN : undefined;
  })();
}

export async function validateRecord(record: AnyRecord): Promise<boolean> {
  const { definition } = stateOf(record);
  record.errors.clear();
  const hasCallbacks = definition.callbacks.length > 0;
  if (hasCallbacks) await runCallbacks(record, 'beforeValidation');
  for (const name of definition.columns.keys()) {
    const found = name in STAMPS ? undefined : problemWith(record, name);
    const problem = found instanceof Promise ? await found : found;
    if (!problem) continue;
    // Even "can't be blank" would say something about a field that is none of this user's business.
    const isTheirs = permits(record, 'read', name) || permits(record, 'write', name);
    record.errors.add(
      isTheirs ? definition.fieldName(name) : 'base',
      isTheirs ? problem : 'A field that you cannot see is not valid',
    );
  }
  if (hasCallbacks) await runCallbacks(record, 'validate');
  return record.errors.isEmpty;
}
