import { sql } from 'kysely';
import { columnsOfTable } from './catalog.ts';
import { db } from './connection.ts';
import type { ColumnPlan } from './table.ts';
import { definitionOfColumn } from './table.ts';

// SQLite cannot alter a column. This follows the steps on its page about ALTER TABLE.

const TOKEN =
  /'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*.*?\*\/|[\w$\u0080-\uffff]+|\s+|./gs;

/** The tokens of each definition between the parentheses of a CREATE TABLE, where a bracketed part is one token. */
function definitionsIn(statement: string): { definitions: string[][]; ending: string } {
  const definitions: string[][] = [[]];
  let [depth, group] = [0, ''];
  for (const { 0: token, index } of statement.matchAll(TOKEN)) {
    if (token === ')' && --depth === 0) return { definitions, ending: statement.slice(index + 1) };
    if (token === '(' && ++depth === 1) continue;
    if (depth === 0) continue;
    group += token;
    if (depth > 1) continue;
    if (group === ',') definitions.push([]);
    else definitions.at(-1)?.push(group);
    group = '';
  }
  throw new Error(`This is no table that can be rebuilt: ${statement}`);
}

function wordsOf(tokens: readonly string[]): string[] {
  return tokens.filter((token) => !/^(\s|--|\/\*)/.test(token));
}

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

/** Replaces the table by one where `column` is as planned, with its rows, indexes, triggers and next id. */
export async function rebuildWith(table: string, column: ColumnPlan): Promise<void> {
  const keys = await sql<{ foreign_keys: number }>`pragma foreign_keys`.execute(db());
  if (keys.rows[0]?.foreign_keys)
    throw new Error('On SQLite, a column can be changed only in a migration.');
  const { rows: objects } = await sql<{ type: string; sql: string }>`
    select type, sql from sqlite_master where tbl_name = ${table} and sql is not null order by rowid`.execute(
    db(),
  );
  const { definitions, ending } = definitionsIn(
    objects.find(({ type }) => type === 'table')?.sql ?? '',
  );
  const compiled = db()
    .schema.createTable('new')
    .addColumn(...definitionOfColumn(column))
    .compile().sql;
  const parts = definitions.map((tokens) => {
    const [first = '', ...rest] = wordsOf(tokens);
    if (first.replace(/^["`[](.*).$/, '$1') !== column.name) return tokens.join('');
    const lead = /^\s*/.exec(tokens.join(''))?.[0];
    return (
      lead + [definitionsIn(compiled).definitions[0]?.join(''), ...clausesToKeep(rest)].join(' ')
    );
  });

  const [old, draft] = [sql.id(table), sql.id(`rebuilt_${table}`)];
  const names = (await columnsOfTable(table))
    .filter(({ isGenerated }) => !isGenerated)
    .map(({ name }) => name);
  const values = names.map((name) =>
    name === column.name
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
  for (const object of objects) if (object.type !== 'table') await run(object.sql);
}
