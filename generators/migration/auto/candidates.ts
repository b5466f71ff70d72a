import { singular } from '../../core/words/inflection.ts';
import { type Column, columnName } from '../../web/schema/columns.ts';
import type { Step } from '../../web/schema/steps.ts';
import type { Findings } from './differences.ts';

// Which of the tables and columns that have left the models could be which of the new ones.

/** A table or a column that has gone or is new. */
export interface Thing {
  /** A column's table. */
  table?: string;
  /** What the user may call it, with the database's name last. */
  names: string[];
  /** A table's columns, or the column itself. */
  columns: Column[];
  /** No generated model ever had it, so it stays unless it was renamed. */
  isUnused: boolean;
}

export function thingsIn({ differences, unused }: Findings, kind: Step['kind']): Thing[] {
  return [...differences, ...unused].flatMap((step): Thing[] => {
    if (step.kind !== kind || !('columns' in step)) return [];
    const { table, columns } = step;
    const isUnused = unused.includes(step);
    if (kind.endsWith('Table')) return [{ names: [table], columns, isUnused }];
    return columns.map((column) => ({
      table,
      names: [column.name, columnName(column)],
      columns: [column],
      isUnused,
    }));
  });
}

export function titleOf({ table, names: [name] }: Thing): string {
  return table ? `${table}.${name}` : `${name}`;
}

export function renameFlag(gone: Thing, fresh: Thing): string {
  return `--rename=${titleOf(gone)}:${fresh.names[0]}`;
}

/** The old name of each renamed table, with its new one. */
export function renamedTables(renames: readonly Step[]): Map<string, string> {
  return new Map(
    renames.flatMap((step) => (step.kind === 'renameTable' ? [[step.table, step.to]] : [])),
  );
}

/** Whether both refer to the same tables. A table's references are known by their names before the renames. */
function hasSameTargets(gone: Thing, fresh: Thing, renames: readonly Step[]): boolean {
  const renamed = renamedTables(gone.table ? [] : renames);
  const targetsOf = ({ columns }: Thing): string[] => columns.flatMap(({ table }) => table ?? []);
  const old = targetsOf(gone).map((table) => renamed.get(table) ?? table);
  return old.length > 0 && old.sort().join() === targetsOf(fresh).sort().join();
}

/** Whether its name only follows a renamed table: `tag_id` to `label_id`, or `posts_tags` to `labels_posts`. */
function followsTable(gone: Thing, fresh: Thing, renames: readonly Step[]): boolean {
  const wordsOf = (name: string): string => name.split('_').filter(Boolean).sort().join();
  let name = `_${gone.names.at(-1)}_`;
  for (const [from, to] of renamedTables(renames))
    name = name.replace(`_${from}_`, `_${to}_`).replace(`_${singular(from)}_`, `_${singular(to)}_`);
  return name !== `_${gone.names.at(-1)}_` && wordsOf(name) === wordsOf(fresh.names.at(-1) ?? '');
}

/** A rename that needs no question: it follows a renamed table, or it is a join table's only key to its table. */
export function evidentRename(
  gone: readonly Thing[],
  fresh: readonly Thing[],
  renames: readonly Step[],
  joinTables: readonly string[],
): [Thing, Thing] | undefined {
  const pairs = gone.flatMap((from) =>
    fresh
      .filter((to) => to.table === from.table && hasSameTargets(from, to, renames))
      .map((to): [Thing, Thing] => [from, to]),
  );
  const isOnly = ([from, to]: [Thing, Thing]): boolean =>
    pairs.filter(([one, other]) => one === from || other === to).length === 1;
  // A join table may have other references, such as to the user who made the link.
  const isKey = ([{ table = '', columns }]: [Thing, Thing]): boolean =>
    joinTables.includes(table) && columns[0]?.options.required === true;
  return (
    pairs.find(([from, to]) => followsTable(from, to, renames)) ??
    pairs.find((pair) => isKey(pair) && isOnly(pair))
  );
}

/** The new things that `gone` may have become. What is unused is suspected only of a rename that would cut links, or whole records, off. */
export function choicesFor(
  gone: Thing,
  fresh: readonly Thing[],
  renames: readonly Step[],
): Thing[] {
  const namesOf = ({ columns }: Thing): string => columns.map(columnName).sort().join();
  const isAlike = (to: Thing): boolean =>
    gone.table
      ? hasSameTargets(gone, to, renames)
      : namesOf(gone) === namesOf(to) ||
        (to.columns.every(({ table }) => table) && hasSameTargets(gone, to, renames));
  return fresh.filter((to) => to.table === gone.table && (!gone.isUnused || isAlike(to)));
}
