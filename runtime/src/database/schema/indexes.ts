import { isDeepStrictEqual } from 'node:util';
import { type Expression, sql } from 'kysely';
import { db, dialect } from '../connection.ts';
import { indexesOfTable, keyOfTable, removalMarkOf, rowKey } from './catalog.ts';
import type { ColumnPlan } from './column_plan.ts';
import type { CatalogIndex } from './dialect.ts';
import { indexName, twinName } from './index_names.ts';
import { addMarkIndexes, countMarked, dropMarkIndexes } from './removal_marks.ts';

type IndexPlan = Omit<CatalogIndex, 'name'>;

/** An old migration may drop an index by the column that it was on before a rename. */
const renamed = new Map<string, string>();

/** What an index compares: its columns, some of them without regard to case. */
function keysOf({ columns, ignoreCase }: IndexPlan): Expression<unknown>[] {
  return columns.map((name) =>
    ignoreCase.includes(name) ? dialect().caseless(sql.id(name)) : sql.id(name),
  );
}

/** A foreign key can refer to a unique index that has the id in it, so that one has to stay whole. */
function yieldsToTwin({ columns }: IndexPlan): boolean {
  return !columns.includes('id');
}

export async function createIndex(
  table: string,
  index: CatalogIndex,
  { onlyTwin = false } = {},
): Promise<void> {
  const create = (name: string, unique: boolean, condition = sql``) =>
    sql`create ${sql.raw(unique ? 'unique ' : '')}index ${sql.id(name)} on ${sql.id(table)} (${sql.join(keysOf(index))})${condition}`.execute(
      db(),
    );
  const mark = await removalMarkOf(table);
  const isTwinUnique = !!mark && index.unique && yieldsToTwin(index);
  if (!onlyTwin) await create(index.name, index.unique && !isTwinUnique);
  if (mark) await create(twinName(index.name), isTwinUnique, sql` where ${sql.id(mark)} is null`);
}

async function dropTwin(name: string): Promise<void> {
  await db().schema.dropIndex(twinName(name)).ifExists().execute();
}

export async function dropIndex(name: string): Promise<void> {
  await db().schema.dropIndex(name).execute();
  await dropTwin(name);
}

/** Gives an index the name that its table and columns have now. */
async function rename(table: string, index: CatalogIndex): Promise<void> {
  const now = indexName(table, index.columns);
  if (index.name === now) return;
  renamed.set(index.name, now);
  await dialect().schema.renameIndex(table, index, now);
}

/** Runs a rename of `table` or of one of its columns, and takes along the indexes that are named after them. */
export async function withIndexes(
  table: string,
  nameAfterwards: string,
  change: () => Promise<void>,
): Promise<void> {
  const ours = (await indexesOfTable(table)).filter(({ name, columns }) =>
    dialect().isSameName(name, indexName(table, columns)),
  );
  const mark = table !== nameAfterwards && (await removalMarkOf(table));
  if (mark) await dropMarkIndexes(table);
  await change();
  if (mark) await addMarkIndexes(nameAfterwards, mark);
  for (const index of await indexesOfTable(nameAfterwards))
    if (ours.some(({ name }) => name === index.name)) await rename(nameAfterwards, index);
}

async function assertDistinct(table: string, index: IndexPlan): Promise<void> {
  const values = keysOf(index);
  const mark = yieldsToTwin(index) && (await removalMarkOf(table));
  // PostgreSQL has no min() or max() for UUIDs.
  const hasUuids = (await keyOfTable(table))?.type === 'uuid';
  const key = hasUuids ? dialect().asPlain(await rowKey(table)) : await rowKey(table);
  const { rows } = await sql<{ first: unknown; last: unknown }>`
    select min(${key}) as first, max(${key}) as last from ${sql.id(table)}
    where ${sql.join(
      values.map((value) => sql`${value} is not null`),
      sql` and `,
    )} ${mark ? sql`and ${sql.id(mark)} is null` : sql``}
    group by ${sql.join(values)} having count(*) > 1 limit 1`.execute(db());
  for (const { first, last } of rows)
    throw new Error(
      `${table}.${index.columns.join(' with ')} cannot be unique: rows ${first} and ${last} have the same value${index.ignoreCase.length > 0 ? ', if case is ignored' : ''}. Change one of them first.`,
    );
}

export async function addIndex(table: string, index: IndexPlan): Promise<void> {
  const { columns, unique, ignoreCase } = index;
  if (ignoreCase.some((name) => !unique || !columns.includes(name)))
    throw new Error(
      `ignoreCase is for the columns of a unique index, and ${table}.${ignoreCase.join(' with ')} is not in one. Add unique: true, or remove ignoreCase.`,
    );
  const holder = (await indexesOfTable(table)).find(({ name }) =>
    dialect().isSameName(name, indexName(table, columns)),
  );
  if (holder && isDeepStrictEqual(holder.columns, columns)) {
    const isSame =
      holder.unique && isDeepStrictEqual(holder.ignoreCase.toSorted(), ignoreCase.toSorted());
    if (isSame || !unique) return;
    await dropIndex(holder.name);
    // Its column was renamed by a release that left indexes behind.
  } else if (holder) await rename(table, holder);
  if (unique) await assertDistinct(table, index);
  await createIndex(table, { ...index, name: indexName(table, columns) });
}

export async function removeIndex(table: string, columns: readonly string[]): Promise<void> {
  const [all, name] = [await indexesOfTable(table), indexName(table, columns)];
  const found =
    all.find((index) => dialect().isSameName(index.name, name)) ??
    all.find((index) => isDeepStrictEqual(index.columns, columns)) ??
    all.find((index) => index.name === renamed.get(name));
  if (!found) throw new Error(`${table} has no index on ${columns.join(' and ')}.`);
  await dropIndex(found.name);
}

/** Gives a column the index of its own that the options ask for. An option that is left out changes nothing. */
export async function settleIndex(table: string, { name, options }: ColumnPlan): Promise<void> {
  const { index, unique, ignoreCase } = options;
  if (index === undefined && unique === undefined && !ignoreCase) return;
  const own = (await indexesOfTable(table)).find(({ columns }) =>
    isDeepStrictEqual(columns, [name]),
  );
  const changesCase = ignoreCase !== undefined && ignoreCase !== own?.ignoreCase.includes(name);
  const goes = own && (own.unique ? unique === false || changesCase : index === false || unique);
  if (goes) await dropIndex(own.name);
  if ((!own || goes) && (unique || index || ignoreCase))
    await addIndex(table, {
      columns: [name],
      unique: Boolean(unique),
      ignoreCase: ignoreCase ? [name] : [],
    });
}

/** Makes `mark` the table's removal mark or, without it, takes the mark away. The table's indexes follow. */
export async function setRemovalMark(table: string, mark: string | undefined): Promise<void> {
  const old = await removalMarkOf(table);
  if (mark && old) throw new Error(`${table}.${old} already marks the removed rows of that table.`);
  const count = old ? await countMarked(table, old) : 0;
  if (count > 0)
    throw new Error(
      `${table}.${old} marks ${count} ${count === 1 ? 'row' : 'rows'} as removed, which would come back without that column. Restore them or delete them for good first.`,
    );
  const indexes = (await indexesOfTable(table)).filter(
    ({ name, columns }) => name.startsWith('index_') && columns.length > 0,
  );
  // PostgreSQL refuses to drop an index that a foreign key refers to.
  const stays = (index: CatalogIndex): boolean => !index.unique || !yieldsToTwin(index);
  for (const index of indexes) await (stays(index) ? dropTwin(index.name) : dropIndex(index.name));
  await (mark ? addMarkIndexes(table, mark) : dropMarkIndexes(table));
  for (const index of indexes) await createIndex(table, index, { onlyTwin: stays(index) });
}
