import type { Manifest } from '../core/actions/manifest.ts';
import { camelize, classify, humanize } from '../core/words/inflection.ts';
import { midSentence } from '../core/words/labels.ts';
import { Refusal } from '../core/words/refusal.ts';
import { freeVariable } from '../layout/reserved.ts';
import { scaffoldsOf } from '../web/access/filters.ts';
import { appOptions } from '../web/access/ownership.ts';
import { directOwnerOf } from '../web/access/row-rules.ts';
import { teamKeyOf, teamModel } from '../web/access/teams.ts';
import { type Association, readAssociations } from '../web/fields/associations.ts';
import { attributeWords } from '../web/fields/attribute-words.ts';
import { type Attribute, parseAttributes } from '../web/fields/attributes.ts';
import { LABELS } from '../web/fields/field.ts';
import { findInverses } from '../web/fields/inverses.ts';
import { holderOf, holdsRows, isFitForRow, rowsOf, withInside } from '../web/fields/rows.ts';
import {
  type AppModel,
  FIELDS,
  hasModel,
  modelFile,
  modelNamed,
  readEditable,
  readFields,
} from '../web/models/models.ts';
import { refreshEjected } from '../web/pages/ejected.ts';
import { followIntoTrash } from '../web/parts/trash.ts';
import { needRuntime } from '../web/runtime.ts';
import type { Scaffolder } from './flags.ts';
import { referencesTo } from './owner.ts';
import { parentOf, provideModel, type Subject } from './subject.ts';

// `--inside`: a model whose records are rows on the form and the page of its parent, and have no pages of their own.

const PAGE_FLAGS = [
  'parent',
  'access',
  'api',
  'csv',
  'bulk',
  'summary',
  'filters',
  'columns',
  'search',
  'perPage',
  'skipInverse',
  'dependent',
] as const;

function refusePageFlags({ flags }: Scaffolder, parent: AppModel): void {
  const name = PAGE_FLAGS.find((each) => flags[each].given && !flags[each].isInherited);
  if (name)
    throw new Refusal(
      `--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)} does not go with --inside: the rows get no pages of their own, and use the association, the pages, the API and the access of ${parent.className}. Leave out one of the two.`,
    );
}

function problemWith(
  { project: { tree } }: Scaffolder,
  model: AppModel,
  parent: AppModel,
  attributes: readonly Attribute[],
): string | undefined {
  const unfit = attributes.find((each) => !isFitForRow(each));
  const [reference] = referencesTo(tree, attributes, model, parent);
  const around = holderOf(tree, model)?.parent;
  const owner =
    directOwnerOf(tree, model) ?? (teamKeyOf(tree, parent) ? undefined : teamKeyOf(tree, model));
  if (unfit) return `a row can have no files or many-to-many links, and ${unfit.name} is one`;
  if (reference?.index === 'uniq') return `${reference.name} is unique, which allows only one row`;
  if (around && around.table !== parent.table) return `it is already inside ${around.className}`;
  if (owner)
    return `its records belong to their own ${owner}, and a row has the access of its parent. Remove that field and its rules from ${modelFile(model)} first`;
  if (readAssociations(tree, model).some(holdsRows) || holderOf(tree, parent))
    return 'a row cannot have rows of its own';
  if (parent.table === teamModel(tree)?.table) return 'that is the model of teams';
  return undefined;
}

/** The integer field that keeps the rows' order. The model may use `position` for something else. */
function positionFor(generator: Scaffolder, attributes: readonly Attribute[]): string {
  const fits = (name: string): boolean =>
    attributes.every(
      (each) => each.name !== name || (each.type === 'integer' && each.index !== 'uniq'),
    );
  const [name = 'position'] = generator.remember('position', () =>
    ['position', 'sort_order', 'row_number'].filter(fits).slice(0, 1),
  );
  return name;
}

function inverseOf({ project: { tree } }: Scaffolder, subject: Subject): Association {
  const { model, parent = model, reference } = subject;
  const all = findInverses(tree, model, parent, reference?.name ?? '', readFields(tree, model));
  const inverse = all.find(holdsRows) ?? all.find(({ kind }) => kind === 'hasMany');
  if (inverse) return inverse;
  throw new Refusal(
    `${parent.className} has no association for its rows. Add a field such as rows: hasMany(() => ${model.className}) to ${modelFile(parent)}, and run the command again.`,
  );
}

function addTest(m: Manifest, generator: Scaffolder, subject: Subject): void {
  const { model, parent = model, labels } = subject;
  if (!LABELS.every((label) => labels.includes(label))) return;
  const { names, project } = generator;
  m.template('rows_test.ts', `test/unit/${model.filePath}_rows_test.ts`, {
    assigns: {
      parent,
      // The association is there only once the actions before this one have run.
      association: () => rowsOf(project.tree, parent, model)?.name ?? names.plural,
      variable: freeVariable(camelize(parent.filePath.replace(/.*\//, '')), 'record'),
      parentWords: midSentence(humanize(parent.filePath.replace(/.*\//, ''))),
      fixtures: `${camelize(names.singular)}Fixtures`,
      appOptions: appOptions(true, teamKeyOf(project.tree, parent) !== undefined),
    },
  });
}

function explain(generator: Scaffolder, model: AppModel, parent: AppModel): void {
  const { tree } = generator.project;
  if (scaffoldsOf(tree, parent, 'model').length === 0)
    generator.notice(
      `${parent.className} has no pages yet. To edit it with its rows, run: ${generator.commandFor('scaffold')} ${parent.className}`,
    );
  for (const { name } of hasModel(tree, generator.names) ? scaffoldsOf(tree, model, 'model') : [])
    generator.session.report.warnings.add(
      `${name} still changes single rows, which does not run the validations and callbacks of ${parent.className}. If you do not need it, remove its route.`,
    );
}

export function putInside(m: Manifest, generator: Scaffolder): void {
  const { names, project, replays } = generator;
  const { tree } = project;
  const model = modelNamed(names);
  const parent = parentOf(generator, model) ?? model;
  const words = attributeWords(generator);
  const exists = words.length === 0 && hasModel(tree, names);
  const attributes = exists ? readEditable(tree, model) : parseAttributes(words);
  if (!replays) {
    needRuntime(generator, '0.6.0', 'rows inside a record');
    refusePageFlags(generator, parent);
    const problem = problemWith(generator, model, parent, attributes);
    if (problem)
      throw new Refusal(
        `${model.className} cannot be inside ${parent.className}: ${problem}. For pages of its own, use --parent=${parent.className} in place of --inside.`,
      );
    explain(generator, model, parent);
  }

  const position = positionFor(generator, attributes);
  const added = attributes.some(({ name }) => name === position) ? [] : [`${position}:integer`];
  const isTeam = replays ? replays.memory?.team !== undefined : !!teamKeyOf(tree, parent);
  if (isTeam) generator.remember('team', () => ['yes']);
  const subject = provideModel(m, generator, isTeam ? 'team' : 'public', added);
  // A migration is history, which an update leaves alone.
  if (!subject.isMade && added.length > 0 && !replays)
    m.dependency('migration', [`Add${classify(position)}To${classify(model.table)}`, ...added]);
  m.needs(modelFile(parent));
  m.rewrite(modelFile(parent), FIELDS, ({ key, code }) =>
    key === inverseOf(generator, subject).name ? withInside(code, position) : undefined,
  );
  followIntoTrash(m, generator, model, parent);
  addTest(m, generator, subject);
  m.review('ejected code', (run) => refreshEjected([modelFile(parent)], generator, run));
}
