import { type RawBuilder, sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import type { CatalogColumn, CatalogIndex, CatalogReference } from './dialect.ts';
import { MARK_INDEX_PREFIX, twinName } from './index_names.ts';

// What the database says of its own tables.

async function ask<R>(query: RawBuilder<R>): Promise<R[]> {
  return (await query.execute(db())).rows;
}

export async function tableNames(): Promise<string[]> {
  return (await ask(dialect().catalog.tables)).map(({ name }) => name);
}

export async function columnsOfTable(table: string): Promise<CatalogColumn[]> {
  const rows = await ask(dialect().catalog.columns(table));
  return rows.map(({ name, type, required, generated, key }) => ({
    name,
    type,
    isRequired: Boolean(required),
    isGenerated: Boolean(generated),
    isKey: Boolean(key),
  }));
}

/** A table's name in the case that the database has for it. */
export async function storedTableName(table: string): Promise<string> {
  return (await tableNames()).find((name) => dialect().isSameName(name, table)) ?? table;
}

/** A column's name in the case that the database has for it. */
export async function storedColumnName(table: string, column: string): Promise<string> {
  const columns = await columnsOfTable(table);
  return columns.find(({ name }) => dialect().isSameName(name, column))?.name ?? column;
}

async function storedIndexes(table: string): Promise<(CatalogIndex & { isPartial: boolean })[]> {
  const rows = await ask(dialect().catalog.indexes(table));
  return rows.map(({ name, is_unique, is_partial, keys }) => {
    const pairs: [column: string, isCaseless: unknown][] = JSON.parse(keys);
    const columns = pairs.map(([column]) => column);
    return {
      name,
      columns: columns.every(Boolean) ? columns : [],
      unique: Boolean(is_unique),
      ignoreCase: pairs.flatMap(([column, isCaseless]) => (isCaseless ? column : [])),
      isPartial: Boolean(is_partial),
    };
  });
}

/** The column that marks the table's removed rows, if it has one. */
export async function removalMarkOf(table: string): Promise<string | undefined> {
  const all = await storedIndexes(table);
  return all.find(({ name, isPartial }) => isPartial && name.startsWith(MARK_INDEX_PREFIX))
    ?.columns[0];
}

/** An index and its twin for the live rows count as one. */
export async function indexesOfTable(table: string): Promise<CatalogIndex[]> {
  const all = await storedIndexes(table);
  return all.map(({ isPartial, ...index }) => {
    if (isPartial) return { ...index, columns: [] };
    const twin = all.find(({ name }) => name === twinName(index.name));
    return { ...index, unique: index.unique || !!twin?.unique };
  });
}

/** Its foreign keys of one column. */
export function referencesOfTable(table: string): Promise<CatalogReference[]> {
  return ask(dialect().catalog.references(table));
}

/** What names a row in a message, and what a table can be read in order by. */
export async function rowKey(table: string): Promise<RawBuilder<unknown>> {
  const hasId = (await columnsOfTable(table)).some(({ name }) => dialect().isSameName(name, 'id'));
  return sql.id(hasId ? 'id' : dialect().catalog.rowAddress);
}

/** The column of its primary key, if that has just one. */
export async function keyOfTable(table: string): Promise<CatalogColumn | undefined> {
  const [key, other] = (await columnsOfTable(table)).filter(({ isKey }) => isKey);
  return other ? undefined : key;
}

/** Whether it has neither a table nor a view. */
export async function isEmpty(): Promise<boolean> {
  return (await ask(dialect().catalog.anything)).length === 0;
}
