import { sql } from 'kysely';
import { spellingsOf } from '../../kernel/unicode.ts';
import { permits } from '../access/field_checks.ts';
import type { CallbackName, Definition } from '../definition.ts';
import { TAKEN } from '../errors.ts';
import { selectFrom } from '../query/filter.ts';
import { unknownIds } from '../query/lookups.ts';
import type { AnyRecord } from '../record.ts';
import type { State } from '../state.ts';
import { stateOf } from '../state.ts';

export async function runCallbacks(record: AnyRecord, name: CallbackName): Promise<void> {
  for (const callback of stateOf(record).definition.callbacks) {
    if (callback.name === name) await callback.run(record);
  }
}

async function findIds(
  definition: Definition,
  conditions: [column: string, among: unknown[]][],
): Promise<unknown[]> {
  let select = selectFrom(definition.source()).select('id').limit(sql.lit(2));
  for (const [column, values] of conditions) select = select.where(column, 'in', values);
  return (await select.execute()).map(({ id }) => id);
}

/** As in an index, an empty value equals no other. */
async function isTaken(state: State, columns: readonly string[]): Promise<boolean> {
  if (columns.some((name) => state.read(name) === null || state.rejected.has(name))) return false;
  if (state.row && !columns.some((name) => state.hasChanged(name))) return false;
  const conditions = columns.map((name): [string, unknown[]] => {
    const [column, value] = [state.definition.column(name), state.read(name)];
    return [name, column.isText ? spellingsOf(String(value)) : [column.encode(value)]];
  });
  return (await findIds(state.definition, conditions)).some((id) => id !== state.row?.id);
}

function report(record: AnyRecord, column: string, problem: string): void {
  // Even "can't be blank" would say something about a field that is none of this user's business.
  const isTheirs = permits(record, 'read', column) || permits(record, 'write', column);
  record.errors.add(
    isTheirs ? stateOf(record).definition.fieldName(column) : 'base',
    isTheirs ? problem : 'A field that you cannot see is not valid',
  );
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
  // A row from before its model had an owner has none, and no form could give it one.
  if (state.row && !state.hasChanged(name) && definition.owners.has(definition.fieldName(name)))
    return undefined;
  const { readOnly, databaseDefault } = column.options;
  if (
    readOnly ||
    (value === null && (state.row ? definition.fit && !state.hasChanged(name) : databaseDefault))
  )
    return undefined;
  if (value === null) return column.options.required ? "can't be blank" : undefined;
  if (state.row && !state.hasChanged(name)) return undefined;
  if (field?.kind !== 'belongsTo' && !column.options.unique) return undefined;
  return (async () => {
    const problem = field?.kind === 'belongsTo' && (await unknownIds(field, [value]));
    if (problem) return problem;
    return column.options.unique && (await isTaken(state, [name])) ? TAKEN : undefined;
  })();
}

export async function validateRecord(record: AnyRecord): Promise<boolean> {
  const { definition } = stateOf(record);
  record.errors.clear();
  const hasCallbacks = definition.callbacks.length > 0;
  if (hasCallbacks) await runCallbacks(record, 'beforeValidation');
  const failed = new Set<string>();
  for (const name of definition.columns.keys()) {
    const found = definition.stamps.has(name) ? undefined : problemWith(record, name);
    const problem = found instanceof Promise ? await found : found;
    if (!problem) continue;
    failed.add(name);
    report(record, name, problem);
  }
  for (const [name, association] of definition.links) {
    const { links, rejected } = stateOf(record);
    const problem =
      rejected.get(name)?.problem ?? (await unknownIds(association, links.get(name)?.ids ?? []));
    if (problem) report(record, name, problem);
  }
  for (const columns of definition.uniques) {
    // "Taken" would tell what a hidden record holds, of which the user has just heard that it does not exist.
    const isSound = columns.every((name) => !failed.has(name));
    if (isSound && (await isTaken(stateOf(record), columns)))
      report(record, columns.at(-1) ?? '', TAKEN);
  }
  if (hasCallbacks) await runCallbacks(record, 'validate');
  return record.errors.isEmpty;
}
