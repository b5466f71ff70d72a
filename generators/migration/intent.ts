import type { Tree } from '../core/tree/tree.ts';
import { underscore } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { nearest } from '../core/words/suggestion.ts';
import { type AppModel, readModels } from '../web/models/models.ts';
import { readTable } from '../web/schema/schema.ts';

/** What a migration's name says it does: `add_body_to_posts`. */
export interface Intent {
  verb: 'create' | 'add' | 'remove' | 'rename' | 'change' | 'addIndex' | 'removeIndex' | 'join';
  /** `body` */
  subject: string;
  table: string;
  model: AppModel | undefined;
}

const LINKS = { add: 'to', remove: 'from', rename: 'in', change: 'in' } as const;

/** Every way to cut a name in two at `link`. "add_reply_to_to_emails" has two, and the app says which is meant. */
export function cutsOf(text: string, link: string): [string, string][] {
  return [...text.matchAll(new RegExp(`${link}(?=_)`, 'g'))].map(({ index }) => [
    text.slice(0, index),
    text.slice(index + link.length + 1),
  ]);
}

function modelOf(name: string, models: readonly AppModel[]): AppModel | undefined {
  return (
    models.find(({ table }) => table === name) ??
    models.find(({ filePath, pluralPath }) =>
      [filePath, pluralPath].some((path) => path.replaceAll('/', '_') === name),
    )
  );
}

/** The two tables of `create_join_table_posts_tags`, or of `create_join_table posts tags`. */
export function joinedModels(
  subject: string,
  words: readonly string[],
  tree: Tree,
): AppModel[] | undefined {
  const models = readModels(tree);
  const typed = words
    .filter((word) => !word.includes(':'))
    .slice(0, 2)
    .map(underscore);
  const pairs = [
    ...cutsOf(subject, ''),
    ...cutsOf(subject, '_and'),
    ...(subject === '' ? [typed] : []),
  ];
  return pairs
    .map((pair) => pair.flatMap((name) => modelOf(name, models) ?? []))
    .find(({ length }) => length === 2);
}

export function intentOf(name: string, words: readonly string[], tree: Tree): Intent | undefined {
  const [, first, rest = ''] = /^([a-z]+)_(.+)$/.exec(name) ?? [];
  const models = readModels(tree);
  if (first === 'create') {
    const [isJoin, subject = ''] = /^join_table(?:_(.+))?$/.exec(rest) ?? [];
    const model = modelOf(rest, models);
    if (!isJoin || model)
      return { verb: 'create', subject: '', table: model?.table ?? rest, model };
    const table = joinedModels(subject, words, tree)
      ?.map((each) => each.table)
      .sort()
      .join('_');
    return table ? { verb: 'join', subject, table, model: undefined } : undefined;
  }

  const verb = (['add', 'remove', 'rename', 'change'] as const).find((each) => each === first);
  const cuts = verb ? cutsOf(rest, `_${LINKS[verb]}`) : [];
  const cut =
    cuts.find(([, table]) => modelOf(table, models)) ??
    cuts.find(([, table]) => readTable(tree, table)) ??
    cuts.at(-1);
  if (!verb || !cut) return undefined;
  const [subject, typedTable] = cut;
  const model = modelOf(typedTable, models);
  const table = model?.table ?? typedTable;
  // A column may be called index too.
  const namesColumn =
    words.some((word) => underscore(word.replace(/[:!].*/, '')) === subject) ||
    (verb === 'remove' && readTable(tree, table)?.column(subject) && words.length === 0);
  const isIndex =
    /^(unique_)?index(es)?(_|$)/.test(subject) &&
    !namesColumn &&
    !words.some((word) => word.includes(':'));
  return {
    verb: isIndex && (verb === 'add' || verb === 'remove') ? `${verb}Index` : verb,
    subject,
    table,
    model,
  };
}

export function refuseMistypedTable({ table }: Intent, tree: Tree): void {
  const tables = readModels(tree).map((model) => model.table);
  const match = nearest(table, tables);
  if (match)
    throw new Refusal(
      `The app has no table ${table}. Did you mean ${match}? Put that in the migration's name.`,
    );
}
