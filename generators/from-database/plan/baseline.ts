import { posix } from 'node:path';
import type { Tree } from '../../core/tree/tree.ts';
import { literal } from '../../core/words/literal.ts';
import { readMigration } from '../../web/schema/migration-source.ts';
import { migrationFiles } from '../../web/schema/schema.ts';
import {
  type Catalog,
  type Column,
  literalIn,
  quoted,
  type Statement,
  type Table,
} from '../catalog/catalog.ts';
import { openSqlite } from '../catalog/sqlite.ts';
import type { Plan } from './plan.ts';

const AFFINITIES: Partial<Record<Column['kind'], string>> = {
  integer: 'integer',
  bigint: 'integer',
  boolean: 'integer',
  float: 'real',
  binary: 'blob',
};
const RANDOM_UUID = `(${[4, 2, 2, 2, 6].map((bytes) => `lower(hex(randomblob(${bytes})))`).join(" || '-' || ")})`;

function standInColumn({ primaryKey }: Table, column: Column): string {
  const { name, kind, default: sql } = column;
  const plain = sql && literalIn(sql);
  const isRowid = column.isSerial && String(primaryKey) === name;
  const initial =
    plain !== undefined && kind !== 'binary'
      ? kind === 'boolean'
        ? Number(/^(1|t|true)$/i.test(plain))
        : `'${plain.replaceAll("'", "''")}'`
      : (sql || column.isTriggerFilled) &&
          (kind === 'uuid' || primaryKey.includes(name)) &&
          !isRowid
        ? RANDOM_UUID
        : sql && /now|current_/i.test(sql)
          ? { datetime: 'current_timestamp', date: 'current_date' }[String(kind)]
          : undefined;
  const isFilled =
    (sql !== undefined || column.isSerial || column.isGenerated || column.isTriggerFilled) &&
    initial === undefined;
  return `${quoted(name)} ${AFFINITIES[kind] ?? 'text'}${column.isRequired && !isFilled ? ' not null' : ''}${initial === undefined ? '' : ` default ${initial}`}`;
}

/** A table of SQLite's with the same columns and keys. A view becomes one too, which a test can fill. */
function standIn(table: Table, known: ReadonlySet<string>): string {
  const list = (names: readonly string[]): string => `(${names.map(quoted).join(', ')})`;
  const parts = [
    ...table.columns.map((column) => standInColumn(table, column)),
    ...(table.primaryKey.length > 0 ? [`primary key ${list(table.primaryKey)}`] : []),
    ...table.uniques.map((names) => `unique ${list(names)}`),
    ...table.foreignKeys
      .filter((key) => known.has(key.table))
      .map(
        ({ columns, table: other, to, onDelete }) =>
          `foreign key ${list(columns)} references ${quoted(other)}${to.length > 0 ? ` ${list(to)}` : ''}${onDelete ? ` on delete ${onDelete}` : ''}`,
      ),
  ];
  return `create table ${quoted(table.name)} (\n  ${parts.join(',\n  ')}\n)`;
}

/** Those that work in an empty database. A table that needs another program's function or collation gets a stand-in. */
function tried(statements: readonly Statement[], tables: readonly Table[]): string[] {
  const file = openSqlite(':memory:', false);
  const works = (sql: string): boolean => {
    try {
      file.prepare(sql).run();
      return true;
    } catch {
      return false;
    }
  };
  const known = new Set(tables.map(({ name }) => name));
  const working = statements.flatMap(({ sql, owner }) => {
    const table = tables.find(({ name }) => name === owner);
    return [sql, ...(table ? [standIn(table, known)] : [])].find(works) ?? [];
  });
  file.close();
  return working;
}

interface Migrated {
  name: string;
  text: string;
  made: string[];
  touched: string[];
  isOpaque: boolean;
}

/** The app's migrations that have run in the database. */
export function migratedIn(tree: Tree, { applied }: Catalog): Migrated[] {
  return migrationFiles(tree)
    .filter((path) => applied.includes(posix.parse(path).name))
    .map((path) => {
      const text = tree.text(path) ?? '';
      const { steps, isOpaque } = readMigration(path, text);
      const renamed = steps.flatMap((step) => (step.kind === 'renameTable' ? step.to : []));
      const made = steps.flatMap((step) => (step.kind === 'createTable' ? step.table : []));
      if (text.includes('createQueue')) made.push('railsish_jobs', 'railsish_schedules');
      return {
        name: posix.parse(path).name,
        text,
        isOpaque,
        made: [...made, ...renamed],
        touched: [...steps.map(({ table }) => table), ...renamed],
      };
    });
}

/**
 * The schema, but for what the app's migrations build. One that has changed a foreign table cannot run on today's
 * form of it, so the baseline has its work, and with that the tables that it touched.
 */
export function planBaseline(catalog: Catalog, migrated: readonly Migrated[]): Plan['baseline'] {
  const ours = new Set(migrated.flatMap(({ made }) => made));
  const foreign = catalog.tables.map(({ name }) => name).filter((name) => !ours.has(name));
  const [held, includes] = [new Set(foreign), new Set<string>()];
  // A set's loop also visits what is added on the way.
  for (const table of held) {
    for (const key of catalog.tables.find(({ name }) => name === table)?.foreignKeys ?? [])
      if (ours.has(key.table)) held.add(key.table);
    for (const { name, text, touched, isOpaque } of migrated) {
      if (!touched.includes(table) && !(isOpaque && text.includes(table))) continue;
      includes.add(name);
      for (const other of touched) held.add(other);
    }
  }
  const isHeld = (name: string | undefined): boolean =>
    name === undefined || held.has(name) || !ours.has(name);
  const [statements, tables] = [
    catalog.statements.filter(({ owner }) => isHeld(owner)),
    catalog.tables.filter(({ name }) => isHeld(name)),
  ];
  const common = { tables: foreign, includes: [...includes].sort() };
  if (catalog.engine === 'sqlite') return { ...common, sqlite: tried(statements, tables) };
  return {
    ...common,
    sqlite: tried(
      tables.map((table) => ({ sql: standIn(table, held), owner: undefined })),
      tables,
    ),
    postgresql: ['set local check_function_bodies = off', ...statements.map(({ sql }) => sql)],
  };
}

/** A statement as code, with its own line breaks. */
export function statementCode(sql: string): string {
  const text = sql.replace(/\r\n?/g, '\n');
  return /\n|\$\{/.test(text) ? `\`${text.replace(/\\|`|\$\{/g, '\\$&')}\`` : literal(text);
}
