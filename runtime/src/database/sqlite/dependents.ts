import { type RawBuilder, sql } from 'kysely';
import { db } from '../connection.ts';
import { columnsOfTable } from '../schema/catalog.ts';
import type { BrokenDependent } from '../schema/dialect.ts';
import { eventOf } from './parsing.ts';
import { isSameName } from './quotes.ts';

// SQLite lets a table or a column go while a view or a trigger needs it. The error comes only when that is next used.

interface Dependent {
  type: 'view' | 'trigger';
  name: string;
  table: string;
  sql: string;
}

/** A statement that makes SQLite compile the view or the trigger, and that touches no row. */
async function probeOf(dependent: Dependent): Promise<RawBuilder<unknown>> {
  const table = sql.id(dependent.table);
  if (dependent.type === 'view') return sql`select * from ${table} limit 0`;
  const { event, columns } = eventOf(dependent.sql);
  if (event === 'delete') return sql`delete from ${table} where 0`;
  const all = (await columnsOfTable(dependent.table)).filter(({ isGenerated }) => !isGenerated);
  const missing = columns.find((column) => !all.some(({ name }) => isSameName(name, column)));
  const column = sql.id(missing ?? columns[0] ?? all[0]?.name ?? '');
  return event === 'insert'
    ? sql`insert into ${table} (${column}) select null where 0`
    : sql`update ${table} set ${column} = null where 0`;
}

/** Each view and trigger, with the error that using it gives, if there is one. */
async function tryDependents(): Promise<Map<string, string | undefined>> {
  const { rows } = await sql<Dependent>`
    select type, name, tbl_name as "table", sql from sqlite_master where type in ('view', 'trigger')`.execute(
    db(),
  );
  const errors = new Map<string, string | undefined>();
  for (const dependent of rows) {
    const error = await probeOf(dependent)
      .then((probe) => probe.execute(db()))
      .then(
        () => undefined,
        ({ message }: Error) => message,
      );
    errors.set(`${dependent.type} ${dependent.name}`, error);
  }
  return errors;
}

export async function watchViewsAndTriggers(): Promise<() => Promise<BrokenDependent[]>> {
  const before = await tryDependents();
  return async () => {
    const broken: BrokenDependent[] = [];
    for (const [title, reason] of before.size > 0 ? await tryDependents() : [])
      if (reason && before.has(title) && !before.get(title))
        broken.push({ title, reason, names: [title.replace(/^\w+ /, '')] });
    return broken;
  };
}
