import { isDeepStrictEqual } from 'node:util';
import type { Tree } from '../../core/tree/tree.ts';
import { MIGRATIONS } from '../../layout/web.ts';
import { type Column, columnName, type Index, isIndexed, withOptions } from './columns.ts';
import { readMigration } from './migration-source.ts';
import { columnsTouched, type OneOfCheck, type Step } from './steps.ts';

// What the app's migrations say about its tables. Reading their text needs no database and no packages.

export class BuiltTable {
  /** By the name that the database has for them. */
  readonly columns = new Map<string, Column>();
  /** Those over several columns. */
  indexes: Index[] = [];
  /** The checks of its references to one of several models, by name. */
  readonly oneOfs = new Map<string, OneOfCheck>();
  /** The migrations that made it what it is, oldest first. */
  readonly touches: { path: string; columns: string[] }[] = [];
  /** Some migration changes it by means that cannot be read, so it may have more than is known here. */
  isOpaque = false;

  /** By its own name or that of its field. */
  column(name: string): Column | undefined {
    const reference = this.columns.get(`${name}_id`);
    return this.columns.get(name) ?? (reference?.type === 'references' ? reference : undefined);
  }

  index(columns: readonly string[]): Index | undefined {
    const own = columns.length === 1 ? this.columns.get(columns[0] ?? '') : undefined;
    if (own?.options.unique || (own && isIndexed(own)))
      return {
        columns: [...columns],
        unique: Boolean(own.options.unique),
        ...(own.options.ignoreCase && { ignoreCase: [...columns] }),
      };
    return this.indexes.find((index) => isDeepStrictEqual(index.columns, columns));
  }

  /** The migrations that made the table, or touched one of these columns. */
  sourcesOf(columns: readonly string[]): string[] {
    return this.touches
      .filter(
        (touch, index) =>
          index === 0 ||
          touch.columns.length === 0 ||
          touch.columns.some((name) => columns.includes(name)),
      )
      .map(({ path }) => path);
  }

  apply(step: Step): void {
    if (step.kind === 'createTable' || step.kind === 'addColumns')
      for (const column of step.columns) this.columns.set(columnName(column), column);
    if (step.kind === 'removeColumns') for (const { name } of step.columns) this.#remove(name);
    if (step.kind === 'changeColumn') this.#change(step.to);
    if (step.kind === 'renameColumn') this.#rename(step.from, step.to);
    if (step.kind === 'setOneOf' && step.to) this.oneOfs.set(step.name, { ...step.to });
    else if (step.kind === 'setOneOf') this.oneOfs.delete(step.name);
    if ('index' in step) this.#setIndex(step.index, step.kind === 'addIndex');
  }

  #remove(name: string): void {
    this.columns.delete(name);
    this.indexes = this.indexes.filter(({ columns }) => !columns.includes(name));
  }

  #change(column: Column): void {
    const old = this.columns.get(columnName(column));
    const {
      unique = old?.options.unique,
      index = column.type === 'references' || (old && isIndexed(old)),
    } = column.options;
    const ignoreCase =
      (unique &&
        column.type === 'string' &&
        (column.options.ignoreCase ?? old?.options.ignoreCase)) ||
      undefined;
    this.columns.set(columnName(column), withOptions(column, { unique, ignoreCase, index }));
  }

  #rename(from: string, to: string): void {
    const column = this.columns.get(from);
    this.columns.delete(from);
    const isReference = column?.type === 'references';
    const name = isReference ? to.replace(/_id$/, '') : to;
    if (column)
      this.columns.set(
        to,
        withOptions({ ...column, name }, { column: isReference && name === to ? to : undefined }),
      );
    const renamed = (names: string[]): string[] => names.map((name) => (name === from ? to : name));
    for (const { options } of this.columns.values())
      if (options.sequence) options.sequence = renamed([...options.sequence]);
    for (const check of this.oneOfs.values()) check.columns = renamed(check.columns);
    for (const index of this.indexes) {
      index.columns = renamed(index.columns);
      index.ignoreCase &&= renamed(index.ignoreCase);
    }
  }

  #setIndex(changed: Index, isThere: boolean): void {
    const { columns, unique } = changed;
    const ignoreCase = (isThere && Boolean(changed.ignoreCase?.length)) || undefined;
    const own = columns.length === 1 ? this.columns.get(columns[0] ?? '') : undefined;
    this.indexes = this.indexes.filter((index) => !isDeepStrictEqual(index.columns, columns));
    if (own)
      this.columns.set(
        columnName(own),
        withOptions(own, { unique: isThere && unique, ignoreCase, index: isThere }),
      );
    else if (isThere) this.indexes.push({ ...changed });
  }
}

export function migrationFiles(tree: Tree): string[] {
  return tree.files(MIGRATIONS).filter((path) => /\/\d+_[^/]+$/.test(path));
}

/** A table as the migrations that `counts` leave it. */
export function readTable(
  tree: Tree,
  name: string,
  counts: (path: string) => boolean = () => true,
): BuiltTable | undefined {
  const files = migrationFiles(tree)
    .filter(counts)
    .map((path) => ({ path, text: tree.text(path) ?? '' }));
  const mention = new RegExp(`(?<!\\w)${name.replace(/[^\w]/g, '.')}(?!\\w)`);
  const hasRenames = files.some(({ text }) => text.includes('renameTable'));
  const tables = new Map<string, BuiltTable>();
  const open = (table: string): BuiltTable => {
    const found = tables.get(table) ?? Object.assign(new BuiltTable(), { isOpaque: true });
    tables.set(table, found);
    return found;
  };
  for (const { path, text } of files.filter((file) => hasRenames || mention.test(file.text))) {
    const { steps, isOpaque } = readMigration(path, text);
    for (const step of steps) {
      if (step.kind === 'createTable') tables.set(step.table, new BuiltTable());
      const table = open(step.table);
      table.apply(step);
      table.touches.push({ path, columns: columnsTouched(step) });
      if (step.kind === 'dropTable' || step.kind === 'renameTable') tables.delete(step.table);
      if (step.kind !== 'renameTable') continue;
      tables.set(step.to, table);
      for (const { columns } of tables.values())
        for (const column of columns.values())
          if (column.table === step.table) column.table = step.to;
    }
    if (isOpaque && mention.test(text)) open(name).isOpaque = true;
  }
  return tables.get(name);
}

/** The app's migrations named `base`, `base_2` and so on, oldest first, and the name that the next would get. */
export function namesakes(
  tree: Tree,
  base: string,
): { all: { path: string; name: string }[]; next: string } {
  const pattern = new RegExp(`/\\d+_(${base}(?:_([1-9]\\d?))?)\\.\\w+$`);
  const all = migrationFiles(tree).flatMap((path) => {
    const [, name, number = '1'] = pattern.exec(path) ?? [];
    return name ? [{ path, name, number: Number(number) }] : [];
  });
  return {
    all,
    next: all.length > 0 ? `${base}_${Math.max(...all.map(({ number }) => number)) + 1}` : base,
  };
}

/** Whether later migrations have changed what the one at `path` did to a table, so that doing it again is no repeat. */
export function isOvertaken(tree: Tree, table: string, path: string): boolean {
  const [then, now] = [readTable(tree, table, (each) => each <= path), readTable(tree, table)];
  if (!then || !now || then.touches[0]?.path !== now.touches[0]?.path) return Boolean(then ?? now);
  const own = then.touches.flatMap((touch) => (touch.path === path ? touch.columns : []));
  return now.touches.some(
    (touch) => touch.path > path && touch.columns.some((name) => own.includes(name)),
  );
}
