import type { Interview } from '../base/interview.ts';
import { humanize } from '../core/words/inflection.ts';
import { ACCESSES, type Access } from '../web/access/flags.ts';
import { guardFor, LOGIN } from '../web/access/guards.ts';
import { parseAttributes } from '../web/fields/attributes.ts';
import { askFields, askModelName } from '../web/fields/questions.ts';
import {
  type AppModel,
  hasModel,
  modelNamed,
  readFields,
  readModels,
} from '../web/models/models.ts';
import type { Scaffolder } from './flags.ts';
import { referencesTo } from './owner.ts';
import { controllerOf } from './protection.ts';

const EXTRAS = [
  { value: 'csv', hint: 'Export the list as CSV, and import CSV files' },
  { value: 'bulk', hint: 'Change or delete many records at once' },
  { value: 'summary', hint: 'Group the list, with counts, sums and a chart' },
  { value: 'api', hint: 'Serve only JSON, under /api, and no pages' },
];

const ACCESS_HINTS: Record<Access, string> = {
  public: 'Anyone can read and change them, without logging in',
  login: 'Every user who is logged in can read and change them',
  owner: 'Users see and change only their own records',
  admin: 'Only administrators can read and change them',
  author: 'Anyone can read them; users change only their own',
  team: "Each team has its own, which only the team's members see",
};

/** Offers the models that this one refers to, and that have a controller to nest under. */
async function askParent(
  interview: Interview,
  model: AppModel,
  { isNew, isApi }: { isNew: boolean; isApi: boolean },
): Promise<void> {
  const { ask, tree, args } = interview;
  const fields = isNew ? parseAttributes(args.slice(1)) : readFields(tree, model);
  const parents = readModels(tree).filter(
    (other) =>
      other.table !== model.table &&
      [false, isApi].some((kind) => tree.exists(controllerOf(other, kind).file)) &&
      referencesTo(tree, fields, model, other).length > 0,
  );
  if (parents.length === 0) return;
  const parent = await ask.choose(
    'parent',
    'Nest it under a parent?',
    [
      { value: '', label: 'No', hint: 'One list of all the records' },
      ...parents.map(({ className }) => ({
        value: className,
        hint: `One list for each ${className}`,
      })),
    ],
    { check: (parent) => (parent ? interview.problem({ flags: { parent } }) : undefined) },
  );
  if (parent) interview.flags.parent = parent;
}

/** `isAccessOpen` says whether nothing else, such as a parent or an earlier run, decides who may use the scaffold. */
export async function askScaffold<G extends Scaffolder>(
  interview: Interview,
  generator: G,
  isAccessOpen: (draft: G) => boolean,
): Promise<void> {
  const { ask, tree } = interview;
  const names = await askModelName(interview, generator);
  const model = modelNamed(names);
  const isNew = !hasModel(tree, names);
  if (isNew) await askFields(interview, { owner: model });
  else ask.say(`The app already has the model ${model.className}, so its fields are used.`);

  if (generator.flags.inside.given) return;
  const switchedOn = (keys: string[]) => Object.fromEntries(keys.map((key) => [key, 'true']));
  const extras = await ask.chooseMany(
    'extras',
    'Options for the scaffold:',
    EXTRAS.filter(({ value }) => interview.isOpen(value)),
    (keys) => interview.problem({ flags: switchedOn(keys) }),
  );
  Object.assign(interview.flags, switchedOn(extras));
  const isApi = (await interview.draft(generator)).flags.api.value;
  if (interview.isOpen('parent')) await askParent(interview, model, { isNew, isApi });

  // Without sign-in, public is the only choice.
  if (!tree.exists(LOGIN.file) || !isAccessOpen(await interview.draft(generator))) return;
  interview.flags.access = await ask.choose(
    'access',
    `Who may use the ${humanize(names.plural).toLowerCase()}?`,
    ACCESSES.filter((each) => tree.exists((guardFor(each) ?? LOGIN).file)).map((value) => ({
      value,
      hint: ACCESS_HINTS[value],
    })),
    { check: (access) => interview.problem({ flags: { access } }) },
  );
}
