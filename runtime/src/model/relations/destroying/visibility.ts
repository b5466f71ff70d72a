import { sql } from 'kysely';
import {
  isLocated,
  type KeyedTable,
  locateRows,
  valuesAt,
} from '../../../database/schema/foreign_keys.ts';
import { readableOnAll } from '../../access/field_checks.ts';
import { definitionOf } from '../../definition.ts';
import { Selection } from '../../query/selection.ts';
import type { RecordClass } from '../../record.ts';
import type { Join } from './steps.ts';

// Which of the rows that a destroy reaches the current user may learn of.

/** The different values that the rows in question have in a column, up to a limit. */
export type ValuesOf = (column: string, limit: number) => Promise<unknown[]>;

/** How the current user sees a table that has a model. */
export interface ModelAccess {
  model: RecordClass;
  /** For a model with pages: the rows that they list to the user. Other rows are only as visible as their parent. */
  listed?(valuesOf: ValuesOf): Promise<Selection[]>;
}

/** It is `undefined` for a table without a model. */
export type TableAccess = ModelAccess | 'hidden' | undefined;

/** A count by a foreign key would give its values away, so the user has to be allowed to read it. */
export function accessThrough({ child, columns }: Join, access: TableAccess): TableAccess {
  if (child.readable === 'none') return 'hidden';
  if (typeof access !== 'object') return access;
  const { mapping, hasKey, limit } = definitionOf(access.model);
  const isReadable = columns.every(([, own]) =>
    readableOnAll(access.model, mapping.fieldOf(own) ?? own),
  );
  return isReadable && (hasKey || !limit) ? access : 'hidden';
}

/** It follows from the rules alone, never from the rows. */
export function mayHideRows(table: KeyedTable, access: TableAccess): boolean {
  return (
    access === 'hidden' ||
    table.readable !== 'all' ||
    (access !== undefined && definitionOf(access.model).limit !== undefined)
  );
}

/** Those of the rows that are in the selection, whose row rules and scopes hold. */
export async function selectedAmong(
  selection: Selection,
  table: KeyedTable,
  locators: readonly string[],
): Promise<readonly string[]> {
  const { definition, parts } = selection;
  if (locators.length === 0 || (!definition.limit && parts.filters.length === 0)) return locators;
  if (!definition.hasKey) return [];
  return locateRows(
    table,
    'located',
    sql`${isLocated(table, 'located', locators)} and ${definition.mapping.id()} in ${selection.values('id')}`,
  );
}

/** With `isPartial`, not all the rows were asked about, and more of them may be visible. */
export async function visibleAmong(
  access: TableAccess,
  table: KeyedTable,
  locators: readonly string[],
  areParentsVisible: boolean,
): Promise<{ visible: Set<string>; isPartial: boolean }> {
  const found = { visible: new Set<string>(), isPartial: false };
  if (access === 'hidden' || locators.length === 0 || !(access?.listed || areParentsVisible))
    return found;
  if (!access) return { ...found, visible: new Set(locators) };
  const definition = definitionOf(access.model);
  const valuesOf: ValuesOf = async (name, limit) => {
    const column = sql.id(definition.mapping.columnOf(name));
    const values = await valuesAt(table, locators, column, limit + 1);
    found.isPartial ||= values.length > limit;
    return values.slice(0, limit);
  };
  for (const selection of (await access.listed?.(valuesOf)) ?? [new Selection(definition)])
    for (const each of await selectedAmong(selection, table, locators)) found.visible.add(each);
  return found;
}
