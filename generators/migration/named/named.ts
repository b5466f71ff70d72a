import { Refusal } from '../../core/words/refusal.ts';
import { isReservedTable, LONGEST_TABLE } from '../../layout/reserved.ts';
import { chosenOwner } from '../../web/access/ownership.ts';
import { changesColumns, outdated } from '../../web/runtime.ts';
import { readTable } from '../../web/schema/schema.ts';
import { linksThrough } from '../edits/link-keys.ts';
import type { Migrator } from '../flags.ts';
import { type Intent, refuseMistypedTable } from '../intent.ts';
import { type Plan, Subject } from '../plan.ts';
import { planChange } from './change.ts';
import { planAdd, planCreate, planRemove } from './fields.ts';
import { planAddIndex, planRemoveIndex } from './indexes.ts';
import { planJoinTable } from './join-table.ts';
import { planOneOf } from './one-of.ts';
import { planOwner } from './owner.ts';
import { planRename } from './rename.ts';

const PLANNERS: Record<Intent['verb'], (subject: Subject, named: string) => Plan | undefined> = {
  create: planCreate,
  add: planAdd,
  remove: planRemove,
  rename: planRename,
  change: planChange,
  addIndex: planAddIndex,
  removeIndex: planRemoveIndex,
  join: planJoinTable,
};

const FORMS =
  'CreatePosts, AddBodyToPosts, RemoveBodyFromPosts, RenameTitleToHeadlineInPosts, ChangeViewsInPosts, AddIndexToPosts, RemoveIndexFromPosts or CreateJoinTablePostsTags';

/** Gives nothing, and says why, where the name resolves to no change. `counts` picks the migrations that come before. */
export function planNamed(
  generator: Migrator,
  intent: Intent | undefined,
  counts: (path: string) => boolean,
): Plan | undefined {
  const {
    args,
    rest,
    flags,
    project: { tree },
  } = generator;
  if (flags.unique.value && intent?.verb !== 'addIndex' && intent?.verb !== 'removeIndex')
    throw new Refusal(
      '--unique only works in an index migration, such as AddIndexToPosts. To make a field unique, write name:string:uniq.',
    );
  const owner = chosenOwner(flags);
  if (owner && (intent?.verb !== 'add' || !intent.model))
    throw new Refusal(
      `--${owner.flag} only works in a migration that adds to a model's table. Name the migration as in: AddOwnerToPosts --${owner.flag}=${owner.name}`,
    );
  if (!intent && rest.length > 0)
    throw new Refusal(
      `The name ${args[0]} does not say what to do with the attributes. Use one like ${FORMS}.`,
    );
  if (!intent)
    return void generator.notice(
      `The name ${args[0]} does not describe a change to one of the app's tables, so the migration is empty. Fill it in, or see --help for the names that do.`,
    );

  const { verb, table, model } = intent;
  const built = readTable(tree, table, counts);
  const makesTable = verb === 'create' || verb === 'join';
  if (verb === 'create' && (isReservedTable(table) || table.length > LONGEST_TABLE))
    throw new Refusal(
      `The table ${table} is reserved, or longer than ${LONGEST_TABLE} characters. Choose another name.`,
    );
  if (model?.isExisting && verb !== 'add' && !built?.columns.size)
    throw new Refusal(
      `${table} existed before this app, so a generated migration can only add to it. Change it in the database, and then run: ${generator.commandFor('from-database')}`,
    );
  if (!makesTable && !model && !built) {
    if (rest.length > 0) refuseMistypedTable(intent, tree);
    return void generator.notice(`The app has no table ${table}, so the migration is empty.`);
  }
  const link =
    verb === 'add' || verb === 'remove'
      ? undefined
      : rest.find((word) => /:many\b/i.test(word) && !/:enum\b/i.test(word));
  if (link)
    throw new Refusal(
      `${link} is stored in its own join table. Add it with a name like AddTagsToPosts, or remove it with one like RemoveTagsFromPosts.`,
    );
  const subject = new Subject(generator, intent, built, counts);
  const mayBeOneOf = verb === 'add' || verb === 'change' || verb === 'remove';
  const named =
    (mayBeOneOf && planOneOf(subject, verb, intent.subject)) ||
    PLANNERS[verb](subject, intent.subject);
  const plan = owner && model ? planOwner(subject, model, owner, named) : named;
  if (!plan)
    return void generator.notice(
      `${args[0]} was given no column of ${table} to work on, so the migration is empty. Fill it in, or see --help.`,
    );
  if (!['create', 'add', 'remove'].includes(verb) && !changesColumns(tree))
    throw outdated(generator, 'support for this kind of migration');
  if (!model && !makesTable && !(verb === 'rename' && linksThrough(tree, table).length > 0))
    generator.notice(`No model has the table ${table}, so only the migration was written.`);
  return plan;
}
