import type { Manifest } from '../core/actions/manifest.ts';
import { dependsOn, hadArguments } from '../core/ledger/ledger.ts';
import { chosenOptions } from '../core/words/command-line.ts';
import { classify } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import type { Access } from '../web/access/flags.ts';
import { addInheritance } from '../web/access/ownership.ts';
import { attributeWords } from '../web/fields/attribute-words.ts';
import type { Attribute } from '../web/fields/attributes.ts';
import { formatAttribute, isLink, parseAttributes } from '../web/fields/attributes.ts';
import { canHaveFixtures, Field, LABELS } from '../web/fields/field.ts';
import { refuseMember } from '../web/fields/one-of.ts';
import { modelFlags } from '../web/models/model-names.ts';
import type { AppModel } from '../web/models/models.ts';
import {
  findModel,
  fixtureLabels,
  hasModel,
  modelFile,
  modelNamed,
  readFields,
  signsIn,
} from '../web/models/models.ts';
import { dependentOn } from './dependent.ts';
import type { Scaffolder } from './flags.ts';
import { inheritsRules, type Owner, ownerFor, referencesTo } from './owner.ts';

/** The model that a scaffold is for. */
export interface Subject {
  model: AppModel;
  attributes: Attribute[];
  /** Those of its fixtures. */
  labels: string[];
  parent: AppModel | undefined;
  /** Its attribute that refers to the parent. */
  reference: Attribute | undefined;
  owner: Owner | undefined;
  /** Whether this scaffold generates the model. */
  isMade: boolean;
}

/** The model that `--parent` or `--inside` names. */
export function parentOf(generator: Scaffolder, model: AppModel): AppModel | undefined {
  const flag = generator.flags.inside.value === undefined ? 'parent' : 'inside';
  const typed = generator.flags[flag].value;
  if (typed === undefined) return undefined;
  const parent = findModel(generator.project.tree, typed, model);
  if (!parent)
    throw new Refusal(
      `--${flag} names ${typed}, which the app does not have. Generate it first: ${generator.commandFor('scaffold')} ${typed}`,
    );
  if (parent.table === model.table)
    throw new Refusal(
      `${model.className} cannot be ${flag === 'parent' ? 'its own --parent' : 'inside itself'}. Give it the attribute parent:references{${model.className}} instead.`,
    );
  return parent;
}

function referenceTo(parent: AppModel): Attribute {
  const name = parent.filePath.replace(/.*\//, '');
  return { name, type: 'references', required: true, target: parent.filePath };
}

function assertScaffoldable(
  generator: Scaffolder,
  model: AppModel,
  lacking: AppModel | undefined,
): void {
  if (signsIn(generator.project.tree, model))
    throw new Refusal(
      `${model.className} is the model that users sign in with, and a scaffold has no way to set its password. For pages that manage users, run: ${generator.commandFor('model-security')}`,
    );
  if (!lacking) return;
  const reference = referenceTo(lacking);
  throw new Refusal(
    `${model.className} does not belong to ${lacking.className}. First run: ${generator.commandFor('migration')} Add${classify(reference.name)}To${classify(model.table)} ${formatAttribute(reference)}`,
  );
}

/** Whether this same command made the model. */
function madeModel({ project, feature, args }: Scaffolder, model: AppModel): boolean {
  return project.ledger
    .runsOf(feature)
    .some(
      (run) =>
        hadArguments(run, args) &&
        dependsOn(run, { generator: 'railsish:model', name: model.filePath }),
    );
}

/** The flags with which `model` and `migration` write the rules. `reference` leads to the scaffold's parent. */
function ownerOptions(
  { name, isAuthor }: Owner,
  reference: Attribute | undefined,
): Record<string, string> {
  if (!isAuthor) return { owner: name };
  return reference && reference.name !== name
    ? { author: name, within: reference.name }
    : { author: name };
}

/** In a nested scaffold, a sequence counts within the parent unless it says otherwise. */
function countingWithin(word: string, reference: Attribute | undefined): string {
  const [attribute] = parseAttributes([word]);
  return reference && attribute?.type === 'sequence' && !attribute.uniqueFor
    ? formatAttribute({ ...attribute, uniqueFor: reference.name })
    : word;
}

function generateModel(
  m: Manifest,
  generator: Scaffolder,
  model: AppModel,
  words: readonly string[],
  options: Record<string, string>,
): Pick<Subject, 'attributes' | 'labels'> {
  const own = Object.entries(generator.flags).filter(([name]) => name in modelFlags());
  m.dependency('model', [generator.args[0] ?? '', ...words], {
    ...chosenOptions(Object.fromEntries(own)),
    ...options,
  });
  const attributes = parseAttributes(words);
  const fields = attributes
    .filter((each) => !isLink(each))
    .map((each) => new Field(each, model, generator, attributes));
  return {
    attributes,
    labels: !generator.flags.skipFixture.value && canHaveFixtures(fields) ? LABELS : [],
  };
}

/**
 * Generates the model, unless the app has it and no attribute was typed, and makes it private where it is to be.
 * `more` are attributes that a new model gets after the typed ones.
 */
export function provideModel(
  m: Manifest,
  generator: Scaffolder,
  access: Access,
  more: readonly string[] = [],
): Subject {
  const { tree } = generator.project;
  const rest = attributeWords(generator);
  const model = modelNamed(generator.names);
  const parent = parentOf(generator, model);
  const referenceAmong = (attributes: Attribute[]): Attribute | undefined =>
    parent && referencesTo(tree, attributes, model, parent)[0];
  const exists =
    rest.length === 0 && !madeModel(generator, model) && hasModel(tree, generator.names);
  const given = exists ? readFields(tree, model) : parseAttributes(rest);
  const lacking = parent && !referenceAmong(given) ? referenceTo(parent) : undefined;
  if (exists) assertScaffoldable(generator, model, lacking && parent);

  const all = [...given, ...(lacking ? [lacking] : [])];
  const reference = referenceAmong(all);
  refuseMember('--parent', all, reference?.name);
  const owner = ownerFor(
    generator,
    access,
    model,
    all,
    parent && reference && { parent, name: reference.name },
  );
  const added = owner?.word ? [owner.word] : [];
  const ownership = owner ? ownerOptions(owner, reference) : {};
  const isBorn = owner?.by === 'model';
  const words = [
    ...rest.map((word) => countingWithin(word, reference)),
    ...more,
    ...(lacking ? [formatAttribute(lacking)] : []),
    ...(isBorn ? added : []),
  ];
  if (exists) m.needs(modelFile(model));
  if (generator.flags.dependent.value && (exists || parent))
    throw new Refusal(
      "--dependent only works for a new model without --parent. Set dependent: 'destroy' on the other model's association instead.",
    );
  const dependent =
    parent &&
    !generator.flags.inside.value &&
    dependentOn(generator, model, parent, reference, exists);
  const made = exists
    ? { attributes: given, labels: fixtureLabels(tree, model) }
    : generateModel(m, generator, model, words, {
        ...(isBorn && ownership),
        ...chosenOptions({ dependent: generator.flags.dependent }),
        ...(dependent && { dependent }),
      });
  // A migration is history, which an update leaves alone.
  if (owner?.by === 'migration' && !generator.replays)
    m.dependency(
      'migration',
      [`Add${owner.isTeam ? classify(owner.name) : 'Owner'}To${classify(model.table)}`, ...added],
      {
        ...ownership,
        ...chosenOptions({ skipInverse: generator.flags.skipInverse }),
      },
    );
  if (reference && inheritsRules(generator, model, owner)) addInheritance(m, model, reference.name);
  return {
    ...made,
    model,
    parent,
    reference: referenceAmong(made.attributes),
    owner,
    isMade: !exists,
  };
}
