import type { Tree } from '../core/tree/tree.ts';
import { MIGRATIONS } from '../layout/web.ts';

// What the app's migrations say about its tables. Reading their text needs no database and no packages.

/** The `up` halves of the migrations that name a table, oldest first. */
export function migrationsOf(table: string, tree: Tree): { path: string; up: string }[] {
  return tree
    .files(MIGRATIONS)
    .map((path) => ({ path, up: (tree.text(path) ?? '').split(/\bdown\s*[(:]/)[0] ?? '' }))
    .filter(({ up }) => new RegExp(`(createTable|Columns?)\\(\\s*['"]${table}['"]`).test(up));
}

/** The line that added a column which the table has today. */
export function addingLine(
  table: string,
  field: string,
  tree: Tree,
): { path: string; line: string } | undefined {
  let found: { path: string; line: string } | undefined;
  for (const { path, up } of migrationsOf(table, tree)) {
    const line = new RegExp(`\\bt\\.\\w+\\(['"]${field}['"].*`).exec(up)?.[0];
    if (line) found = { path, line };
    else if (new RegExp(`(remove|rename)Columns?\\([^)]*['"]${field}(_id)?['"]`).test(up))
      found = undefined;
  }
  return found;
}
