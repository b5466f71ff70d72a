import { sql } from 'kysely';
import { db } from '../connection.ts';
import type { BrokenDependent } from '../schema/dialect.ts';

// The views and triggers on PostgreSQL that a change to a table affects.

/** PostgreSQL changes no type under a view, a trigger's condition or a policy. Its own error names only the first. */
export async function assertNoDependents(table: string, column: string): Promise<void> {
  const { rows } = await sql<{ name: string }>`
    select distinct regexp_replace(pg_describe_object(classid, objid, 0), '^rule _RETURN on ', '') as name
    from pg_depend join pg_attribute on attrelid = refobjid and attnum = refobjsubid
    where refclassid = 'pg_class'::regclass and refobjid = to_regclass(quote_ident(${table})) and attname = ${column}
    and classid in ('pg_rewrite'::regclass, 'pg_trigger'::regclass, 'pg_policy'::regclass) order by 1`.execute(
    db(),
  );
  if (rows.length > 0)
    throw new Error(
      `PostgreSQL cannot change the type of ${table}.${column} while these use it: ${rows.map(({ name }) => name).join(', ')}. Drop them before the change and create them again after it, in this migration.`,
    );
}

interface Trigger {
  id: string;
  name: string;
  tableId: string;
  routine: string;
  source: string;
  /** The arguments that the function is called with. Some, such as tsvector_update_trigger, take names of columns. */
  args: string;
}

interface StoredColumn {
  tableId: string;
  table: string;
  column: string;
}

async function readTriggers(): Promise<Trigger[]> {
  const { rows } = await sql<Trigger>`
    select pg_trigger.oid::text as id, tgname as name, tgrelid::text as "tableId", proname as routine,
      prosrc as source, encode(tgargs, 'escape') as args
    from pg_trigger join pg_proc on pg_proc.oid = tgfoid where not tgisinternal order by tgname`.execute(
    db(),
  );
  return rows;
}

async function readColumns(): Promise<StoredColumn[]> {
  const { rows } = await sql<StoredColumn>`
    select attrelid::text as "tableId", relname as "table", attname as "column"
    from pg_attribute join pg_class on oid = attrelid
    where relkind in ('r', 'p') and relnamespace = to_regnamespace(quote_ident(current_schema()))
    and attnum > 0 and not attisdropped`.execute(db());
  return rows;
}

const TOKEN = /'[^']*'|--[^\n]*|\/\*.*?\*\/|"[^"]*"|[\p{L}\p{N}_$]+|\S/gsu;
const BEFORE_TABLE = ['from', 'join', 'into', 'update', 'using', 'table', 'only', 'truncate', '.'];

/** The tables that a function's source names, the columns that it reads from NEW and OLD, and all its other names. */
function namesIn(source: string): { tables: string[]; fields: string[]; others: string[] } {
  const words = (source.match(TOKEN) ?? [])
    .filter((token) => !/^('|--|\/\*)/.test(token))
    .map((token) => (token.startsWith('"') ? token.slice(1, -1) : token.toLowerCase()));
  const isField = (index: number): boolean =>
    words[index - 1] === '.' && /^(new|old)$/.test(words[index - 2] ?? '');
  return {
    tables: words.filter(
      (_, index) => BEFORE_TABLE.includes(words[index - 1] ?? '') && !isField(index),
    ),
    fields: words.filter((_, index) => isField(index)),
    others: words.filter((_, index) => !isField(index)),
  };
}

/** The table or column that the trigger's function names, and that is no longer there. */
function missingFrom(
  trigger: Trigger,
  before: readonly StoredColumn[],
  after: readonly StoredColumn[],
): string | undefined {
  const { tables, fields, others } = namesIn(trigger.source);
  const own = [...fields, ...trigger.args.split('\\000')];
  for (const { tableId, table, column } of before) {
    const isRead = tableId === trigger.tableId && own.includes(column);
    if (isRead && !after.some((each) => each.tableId === tableId && each.column === column))
      return `${table}.${column}`;
    if (!tables.includes(table)) continue;
    const left = after.filter((each) => each.table === table);
    if (left.length === 0) return table;
    if (others.includes(column) && !left.some((each) => each.column === column))
      return `${table}.${column}`;
  }
  return undefined;
}

/** PostgreSQL keeps a function's body as text, so a rename does not reach it, and only that text can be searched. */
export async function watchTriggers(): Promise<() => Promise<BrokenDependent[]>> {
  const triggers = await readTriggers();
  const before = triggers.length > 0 ? await readColumns() : [];
  return async () => {
    const broken: BrokenDependent[] = [];
    if (triggers.length === 0) return broken;
    const after = await readColumns();
    for (const trigger of await readTriggers()) {
      // A function that the migration has written anew is trusted.
      const isUnchanged = triggers.some(
        ({ id, source }) => id === trigger.id && source === trigger.source,
      );
      const missing = isUnchanged && missingFrom(trigger, before, after);
      if (missing)
        broken.push({
          title: `trigger ${trigger.name}`,
          reason: `its function ${trigger.routine} still names ${missing}`,
          names: [trigger.name, trigger.routine],
        });
    }
    return broken;
  };
}
