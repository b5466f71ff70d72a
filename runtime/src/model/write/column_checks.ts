import { sql } from 'kysely';
import { translate } from '../../kernel/language/messages.ts';
import { composed, spellingsOf } from '../../kernel/text/unicode.ts';
import type { Definition } from '../definition.ts';
import { TAKEN } from '../errors.ts';
import { NO_FILES } from '../fields/column.ts';
import { comparable, isOneOf } from '../fields/strings.ts';
import { selectFrom } from '../query/filter.ts';
import { unknownIds } from '../query/lookups.ts';
import { oneOfProblems } from '../relations/one_of_values.ts';
import type { State } from '../state.ts';
import { fileProblem } from './file_checks.ts';
import { awaitsNumber } from './numbering.ts';
import { awaitsSlug } from './slugs.ts';

// The checks that follow from a model's fields: required values, references and uniqueness.

function isFilledOnSave(state: State, name: string): boolean {
  return awaitsNumber(state, name) || awaitsSlug(state, name);
}

/** Up to two rows that have, in each of the columns, a value of one of these records. */
async function idsSharing(
  definition: Definition,
  states: readonly State[],
  columns: readonly string[],
): Promise<unknown[]> {
  let select = selectFrom(definition.source()).select('id').limit(sql.lit(2));
  const { removal } = definition.scopes;
  if (removal) select = select.where(removal.column, 'is', null);
  for (const name of columns) {
    const column = definition.column(name);
    const values = states.flatMap((state): unknown[] =>
      column.isText ? spellingsOf(String(state.read(name))) : [column.encode(state.read(name))],
    );
    select = select.where(isOneOf(sql.ref(name), column, [...new Set(values)]));
  }
  return (await select.execute()).map(({ id }) => id);
}

/** As in an index, an empty value equals no other. */
function mayBeTaken(state: State, columns: readonly string[]): boolean {
  if (columns.some((name) => state.read(name) === null || state.rejected.has(name))) return false;
  if (columns.some((name) => isFilledOnSave(state, name))) return false;
  return !state.row || columns.some((name) => state.hasChanged(name));
}

export async function isTaken(state: State, columns: readonly string[]): Promise<boolean> {
  if (!mayBeTaken(state, columns)) return false;
  const ids = await idsSharing(state.definition, [state], columns);
  return ids.some((id) => id !== state.row?.id && !state.siblings?.has(id));
}

/** Whether it is a row's key for a parent that is being saved for the first time. */
function awaitsParent(state: State, name: string): boolean {
  return name === state.parentKey && !state.row && state.read(name) === null;
}

/** What is wrong with a column's value by itself. */
export function ownProblem(state: State, name: string): string | undefined {
  const { definition } = state;
  const rejection = state.rejected.get(name);
  if (rejection || definition.stamps.has(name)) return rejection?.problem;
  if (awaitsParent(state, name)) return undefined;
  const isTenant = name === definition.tenant?.column;
  if (isTenant && state.row?.[name] != null && state.hasChanged(name))
    return translate('cannot be changed');
  const { required, readOnly, databaseDefault } = definition.column(name).options;
  if (!required || readOnly || isFilledOnSave(state, name)) return undefined;
  if (state.read(name) !== null && state.read(name) !== NO_FILES) return undefined;
  // No form could fill what another program left empty, or give an owner to a row from before its model had one.
  const mayStay =
    definition.mapping.isExisting || isTenant || definition.owners.has(definition.fieldName(name));
  return (state.row ? mayStay && !state.hasChanged(name) : databaseDefault)
    ? undefined
    : translate("can't be blank");
}

/** The value that a save would newly give a column, or else null. */
function newValue(state: State, name: string): unknown {
  const { stamps, columns, tenant } = state.definition;
  const isKept = state.row && !state.hasChanged(name);
  // The current tenant exists, though the row rules may hide it from a task.
  const isCurrent = name === tenant?.column && state.read(name) === tenant.currentId;
  const isHolder = name === state.parentKey && !state.row;
  return isKept || isCurrent || isHolder || stamps.has(name) || columns.get(name)?.options.readOnly
    ? null
    : state.read(name);
}

/** What only the database or a file's content can tell. It is a promise only where that has to be asked. */
export function storedProblem(state: State, name: string): Promise<string | undefined> | undefined {
  const { definition } = state;
  const field = definition.fields.get(definition.fieldName(name));
  const {
    options: { unique },
    spec: { files },
  } = definition.column(name);
  if (files) return fileProblem(state, name, files);
  if ((field?.kind !== 'belongsTo' && !unique) || newValue(state, name) === null) return undefined;
  return (async () => {
    const problem =
      field?.kind === 'belongsTo' && (await unknownIds(field, [state.read(name)], state));
    return problem || (unique && (await isTaken(state, [name])) ? TAKEN : undefined);
  })();
}

export function hasOwnProblem(state: State): boolean {
  return (
    state.rejected.size > 0 ||
    oneOfProblems(state).length > 0 ||
    [...state.definition.columns.keys()].some((name) => ownProblem(state, name))
  );
}

/** The database's checks for many records at once. It may say no wrongly; validating each then tells. */
export async function passTogether(
  definition: Definition,
  states: readonly State[],
): Promise<boolean> {
  // Each record's references have to be in its own tenant.
  if (definition.tenant?.isLifted) return false;
  const uniques = [...definition.uniques];
  for (const [name, { options }] of definition.columns) {
    const field = definition.fields.get(definition.fieldName(name));
    if (options.unique) uniques.push([name]);
    if (field?.kind !== 'belongsTo') continue;
    const ids = new Set(states.flatMap((state) => newValue(state, name) ?? []));
    if (await unknownIds(field, [...ids])) return false;
  }
  for (const columns of uniques) {
    const asked = states.filter((state) => mayBeTaken(state, columns));
    const keys = asked.map((state) =>
      JSON.stringify(columns.map((name) => comparable(definition.column(name), state.read(name)))),
    );
    if (new Set(keys.map(composed)).size < keys.length) return false;
    if (asked.length > 0 && (await idsSharing(definition, asked, columns)).length > 0) return false;
  }
  return true;
}
