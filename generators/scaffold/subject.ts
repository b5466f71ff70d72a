import type { Manifest } from '../core/actions/manifest.ts';
import { dependsOn } from '../core/ledger/ledger.ts';
import { chosenOptions } from '../core/words/command-line.ts';
import { classify } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { attributeWords } from '../web/attribute-words.ts';
import type { Attribute } from '../web/attributes.ts';
import { formatAttribute, isLink, parseAttributes } from '../web/attributes.ts';
import { canHaveFixtures, Field, LABELS } from '../web/field.ts';
import type { AppModel } from '../web/models.ts';
import {
  findModel,
  fixtureLabels,
  modelFile,
  modelNamed,
  readFields,
  readModel,
  signsIn,
} from '../web/models.ts';
import type { Scaffolder } from './flags.ts';

/** The model that a scaffold is for. */
export interface Subject {
  model: AppModel;
  attributes: Attribute[];
  /** Those of its fixtures. */
  labels: string[];
  parent: AppModel | undefined;
  /** Its attribute that refers to the parent. */
  reference: Attribute | undefined;
}

function parentOf(generator: Scaffolder, model: AppModel): AppModel | undefined {
  const typed = generator.flags.parent.value;
  if (typed === undefined) return undefined;
  const parent = findModel(generator.project.tree, typed, model);
  if (!parent)
    throw new Refusal(
      `--parent names ${typed}, which the app does not have. Generate it first: ${generator.commandFor('scaffold')} ${typed}`,
    );
  if (parent.table === model.table)
    throw new Refusal(
      `${model.className} cannot be its own --parent. Give it the attribute parent:references{${model.className}} instead.`,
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
      `${model.className} is for signing in, and a scaffold has no way to set its password. For pages that manage users, run: ${generator.commandFor('model-security')}`,
    );
  if (!lacking) return;
  const reference = referenceTo(lacking);
  throw new Refusal(
    `${model.className} does not belong to ${lacking.className}. First run: ${generator.commandFor('migration')} Add${classify(reference.name)}To${classify(model.table)} ${formatAttribute(reference)}`,
  );
}

/** Generates the model, unless the app has it and no attribute was typed. */
export function provideModel(m: Manifest, generator: Scaffolder): Subject {
  const { tree, ledger } = generator.project;
  const rest = attributeWords(generator);
  const model = modelNamed(generator.names);
  const parent = parentOf(generator, model);
  const referenceAmong = (attributes: Attribute[]): Attribute | undefined =>
    parent &&
    attributes.find(
      ({ type, target, name }) =>
        type === 'references' && findModel(tree, target ?? name, model)?.table === parent.table,
    );
  const madeIt = ledger
    .runsOf(generator.feature)
    .some((run) => dependsOn(run, { generator: 'railsish:model', name: model.filePath }));

  if (rest.length === 0 && !madeIt && readModel(tree, model.filePath)) {
    const attributes = readFields(tree, model);
    const reference = referenceAmong(attributes);
    assertScaffoldable(generator, model, reference ? undefined : parent);
    m.needs(modelFile(model));
    return { model, attributes, labels: fixtureLabels(tree, model), parent, reference };
  }

  const lacksParent = parent && !referenceAmong(parseAttributes(rest));
  const words = lacksParent ? [...rest, formatAttribute(referenceTo(parent))] : rest;
  const { parent: _parent, search: _search, perPage: _perPage, ...forModel } = generator.flags;
  m.dependency('model', [generator.args[0] ?? '', ...words], chosenOptions(forModel));
  const attributes = parseAttributes(words);
  const hasFixtures =
    !forModel.skipFixture.value &&
    canHaveFixtures(
      attributes.filter((each) => !isLink(each)).map((each) => new Field(each, model, generator)),
    );
  return {
    model,
    attributes,
    labels: hasFixtures ? LABELS : [],
    parent,
    reference: referenceAmong(attributes),
  };
}
