import { sql } from 'kysely';
import { db } from '../connection.ts';
import { columnsOfTable } from '../schema/catalog.ts';
import type { ColumnPlan } from '../schema/column_plan.ts';
import { isKind, isText, type Kind } from '../schema/conversions.ts';
import { definitionOfColumn } from '../schema/table.ts';
import { definitionsIn, unquoted, wordsOf } from './parsing.ts';

// SQLite cannot alter a column. This follows the steps on its page about ALTER TABLE.

/** What `Table` has no way to say, and so cannot mean to take away. */
function clausesToKeep(words: readonly string[]): string[] {
  return words.flatMap((word, index) => {
    if (/^unique$/i.test(word)) return word;
    return /^(check|collate)$/i.test(word) ? `${word} ${words[index + 1]}` : [];
  });
}

async function run(text: string): Promise<void> {
  await sql.raw(text).execute(db());
}

/** The definitions in a table's CREATE statement. Constraints come after all columns. */
export async function readTable(
  table: string,
): Promise<{ definitions: string[][]; ending: string }> {
  const { rows } = await sql<{ sql: string }>`
    select sql from sqlite_master where type = 'table' and name = ${table}`.execute(db());
  return definitionsIn(rows[0]?.sql ?? '');
}

/** As `readTable`, with the position of a column's definition. */
async function readDefinitions(
  table: string,
  column: string,
): Promise<{ definitions: string[][]; ending: string; position: number }> {
  const { definitions, ending } = await readTable(table);
  const position = definitions.findIndex((tokens) => unquoted(wordsOf(tokens)[0] ?? '') === column);
  if (position < 0) throw new Error(`The definition of ${table}.${column} cannot be read.`);
  return { definitions, ending, position };
}

/** The kind that `declaredType` noted in a comment. Columns from earlier releases and from plain SQL have none. */
export async function notedKind(table: string, column: string): Promise<Kind | undefined> {
  const { definitions, position } = await readDefinitions(table, column);
  return definitions[position]?.map((token) => /^\/\* (\w+) \*\/$/.exec(token)?.[1]).find(isKind);
}

async function assertInMigration(): Promise<void> {
  const keys = await sql<{ foreign_keys: number }>`pragma foreign_keys`.execute(db());
  if (keys.rows[0]?.foreign_keys)
    throw new Error('On SQLite, a column can be changed only in a migration.');
}

/** Replaces the table by one where `column` is as planned. */
export async function rebuildWith(table: string, column: ColumnPlan): Promise<void> {
  await assertInMigration();
  const { definitions, ending, position } = await readDefinitions(table, column.name);
  const compiled = db()
    .schema.createTable('new')
    .addColumn(...definitionOfColumn(column))
    .compile().sql;
  const parts = definitions.map((tokens, index) => {
    if (index !== position) return tokens.join('');
    const rest = wordsOf(tokens).slice(1);
    const lead = /^\s*/.exec(tokens.join(''))?.[0];
    return (
      lead + [definitionsIn(compiled).definitions[0]?.join(''), ...clausesToKeep(rest)].join(' ')
    );
  });
  // As when only an enum's values have changed.
  if (isText(column.shape.kind) && parts[position] === definitions[position]?.join('')) return;
  await rebuild(table, parts, ending, column);
}

/** Replaces the table by one whose foreign key on these columns is `clause`, or that has none. */
export async function rebuildWithKey(
  table: string,
  columns: readonly string[],
  clause: string | undefined,
): Promise<void> {
  const isThatKey = ([first = '', , list = '']: string[]): boolean =>
    /^foreign$/i.test(first) &&
    String(definitionsIn(list).definitions.map((each) => unquoted(wordsOf(each)[0] ?? ''))) ===
      String(columns);
  await rebuildReplacing(table, isThatKey, clause);
}

/** Replaces the table by one that has `clause`, if there is one, in place of the constraints that `isOld` picks. */
export async function rebuildReplacing(
  table: string,
  isOld: (words: string[]) => boolean,
  clause: string | undefined,
): Promise<void> {
  await assertInMigration();
  const { definitions, ending } = await readTable(table);
  const kept = definitions.filter((tokens) => !isOld(wordsOf(tokens)));
  const parts = [...kept.map((tokens) => tokens.join('')), ...(clause ? [` ${clause}`] : [])];
  await rebuild(table, parts, ending);
}

/** Keeps the table's rows, indexes, triggers and next id. The values of `column` are converted. */
async function rebuild(
  table: string,
  parts: readonly string[],
  ending: string,
  column?: ColumnPlan,
): Promise<void> {
  const { rows: objects } = await sql<{ sql: string }>`
    select sql from sqlite_master where tbl_name = ${table} collate nocase and type <> 'table'
    and sql is not null order by rowid`.execute(db());
  const [old, draft] = [sql.id(table), sql.id(`rebuilt_${table}`)];
  const columns = await columnsOfTable(table);
  const names = columns.filter(({ isGenerated }) => !isGenerated).map(({ name }) => name);
  // A full-text index refers to rows by their rowid, which only an integer key carries along.
  const hasRowid =
    !/\bwithout\b/i.test(ending) && !columns.some(({ name }) => /^rowid$/i.test(name));
  const keyTypes = columns.filter(({ isKey }) => isKey).map(({ type }) => type);
  if (hasRowid && keyTypes.join() !== 'integer') names.push('rowid');
  const values = names.map((name) =>
    name === column?.name
      ? sql`converted(${sql.id(name)}, ${JSON.stringify(column.shape)})`
      : sql.id(name),
  );
  await sql`create table ${draft} (${sql.raw(parts.join(','))})${sql.raw(ending)}`.execute(db());
  await sql`insert into ${draft} (${sql.join(names.map((name) => sql.id(name)))})
    select ${sql.join(values)} from ${old}`.execute(db());
  if (parts.some((part) => /\bautoincrement\b/i.test(part))) {
    await sql`delete from sqlite_sequence where name = ${`rebuilt_${table}`}`.execute(db());
    await sql`update sqlite_sequence set name = ${`rebuilt_${table}`} where name = ${table}`.execute(
      db(),
    );
  }
  await sql`drop table ${old}`.execute(db());
  // Otherwise the rename stops at each view and trigger that names the table which has just gone.
  await run('pragma legacy_alter_table = on');
  await sql`alter table ${draft} rename to ${old}`
    .execute(db())
    .finally(() => run('pragma legacy_alter_table = off'));
  for (const object of objects) await run(object.sql);
}
