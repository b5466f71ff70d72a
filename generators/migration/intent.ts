import { Refusal } from '../core/refusal.ts';
import { nearest } from '../core/suggestion.ts';
import type { Tree } from '../core/tree.ts';
import { MIGRATIONS } from '../web/layout.ts';
import { type AppModel, readModels } from '../web/models.ts';

/** What a migration's name says it does: `add_body_to_posts`. */
export interface Intent {
  verb: 'create' | 'add' | 'remove';
  /** `body` */
  subject: string;
  table: string;
  model: AppModel | undefined;
}

export function intentOf(name: string, tree: Tree): Intent | undefined {
  const verb = (['create', 'add', 'remove'] as const).find((each) => name.startsWith(`${each}_`));
  if (!verb) return undefined;
  const rest = name.slice(verb.length + 1);
  const models = readModels(tree);
  const modelOf = (table: string): AppModel | undefined =>
    models.find((model) => model.table === table) ??
    models.find((model) => model.filePath.replaceAll('/', '_') === table);

  // "add_reply_to_to_emails" can be cut in two places. The app's tables say which.
  const cuts =
    verb === 'create' ? [] : [...rest.matchAll(verb === 'add' ? /_to(?=_)/g : /_from(?=_)/g)];
  const readings = cuts.map((cut) => ({
    subject: rest.slice(0, cut.index),
    table: rest.slice(cut.index + cut[0].length + 1),
  }));
  const reading =
    verb === 'create'
      ? { subject: '', table: rest }
      : (readings.find(({ table }) => modelOf(table)) ?? readings.at(-1));
  if (!reading) return undefined;
  const model = modelOf(reading.table);
  return { verb, subject: reading.subject, table: model?.table ?? reading.table, model };
}

/** The `up` halves of the migrations that name a table, oldest first. */
export function migrationsOf(table: string, tree: Tree): { path: string; up: string }[] {
  return tree
    .files(MIGRATIONS)
    .map((path) => ({ path, up: (tree.text(path) ?? '').split(/\bdown\s*[(:]/)[0] ?? '' }))
    .filter(({ up }) => new RegExp(`(createTable|Columns?)\\(\\s*['"]${table}['"]`).test(up));
}

/** The line that added a column which the table has today, as far as the migrations show. */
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

export function refuseMistypedTable({ table }: Intent, tree: Tree): void {
  const match =
    migrationsOf(table, tree).length > 0
      ? undefined
      : nearest(
          table,
          readModels(tree).map((model) => model.table),
        );
  if (match)
    throw new Refusal(
      `The app has no table ${table}. Did you mean ${match}? Put that in the migration's name.`,
    );
}
