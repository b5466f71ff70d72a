import type { Tree } from '../core/tree/tree.ts';
import { Refusal } from '../core/words/refusal.ts';
import { nearest } from '../core/words/suggestion.ts';
import { type AppModel, readModels } from '../web/models.ts';
import { migrationsOf } from '../web/schema.ts';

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
