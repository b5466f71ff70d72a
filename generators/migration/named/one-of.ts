import type { Manifest } from '../../core/actions/manifest.ts';
import { underscore } from '../../core/words/inflection.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { addUniqueTogether } from '../../web/access/ownership.ts';
import { inheritedThrough } from '../../web/access/row-rules.ts';
import { refuseSharedReferrer, teamKeyOf } from '../../web/access/teams.ts';
import { attributeWords } from '../../web/fields/attribute-words.ts';
import {
  type Attribute,
  columnOf,
  memberOf,
  parseAttributes,
} from '../../web/fields/attributes.ts';
import { findInverses, Inverses } from '../../web/fields/inverses.ts';
import { OneOf } from '../../web/fields/one-of.ts';
import { type AppModel, FIELDS, findModel, modelFile } from '../../web/models/models.ts';
import { type Column, columnName, type Index } from '../../web/schema/columns.ts';
import type { OneOfCheck, Step } from '../../web/schema/steps.ts';
import { fitTestsToOneOf, removeFromTests } from '../edits/fixtures.ts';
import { addField, removeField } from '../edits/model.ts';
import { oneOfNamed } from '../edits/one-of.ts';
import { refuseRuledField } from '../edits/row-rules.ts';
import type { Plan, Subject } from '../plan.ts';

// Migrations for a reference to one of several models that the model has already.

/** The check as the earlier migrations leave it. Where they cannot be read, the model's word is taken for it. */
function builtCheck({ built }: Subject, oneOf: OneOf): OneOfCheck {
  return built?.oneOfs.get(oneOf.name) ?? oneOf.check;
}

function removal({ table, built }: Subject, columns: Column[]): Step[] {
  const names = columns.map(columnName);
  const indexes =
    built?.indexes.filter((index) => index.columns.some((name) => names.includes(name))) ?? [];
  return columns.length > 0 ? [{ kind: 'removeColumns', table, columns, indexes }] : [];
}

/** The members after the change. Those that stay keep their names and their order. */
function wantedMembers(subject: Subject, old: OneOf, word: string, keepsAll: boolean): Attribute[] {
  const parsed = parseAttributes([word]);
  if (parsed.some(({ type, target }) => type !== 'references' || !target))
    throw new Refusal(
      `${old.name} refers to one of several models. List those in braces, as in ${old.word}`,
    );
  const required =
    (keepsAll && old.required) || parsed.some((each) => each.oneOf?.required ?? each.required);
  const oneOf = { name: old.name, required };
  const typed = parsed.map((each) => (each.oneOf ? each : memberOf(each, each.target ?? '')));
  const tableOf = ({ target = '' }: Attribute): string | undefined =>
    findModel(subject.tree, target, subject.model)?.table;
  const isAmong =
    (all: readonly Attribute[]) =>
    (one: Attribute): boolean =>
      all.some((each) => tableOf(each) === tableOf(one));
  const { index } = old.members[0] ?? {};
  if (
    typed.some((each) => each.index === 'uniq' && index !== 'uniq') &&
    !subject.built?.indexes.some(
      ({ unique, columns }) => unique && columns.includes(old.check.columns[0] ?? ''),
    )
  )
    throw new Refusal(
      `This migration only changes the models of ${old.name}, and whether it is required. To make it unique, edit the model and use --auto.`,
    );
  const members = [
    ...(keepsAll ? old.members : old.members.filter(isAmong(typed))),
    ...typed.filter((each) => !isAmong(old.members)(each)).map((each) => ({ ...each, index })),
  ];
  if (members.length < 2)
    throw new Refusal(
      `${old.name} would be left with one model. Remove its belongsToOneOf and the other references from the model, and use --auto.`,
    );
  return members.map((each) => ({ ...each, oneOf }));
}

/** A new model destroys these records with its own if all the others do. */
function dependentOf(
  { tree, declared }: Subject,
  model: AppModel,
  { members }: OneOf,
): 'destroy' | undefined {
  const isDependent = ({ name, target = '' }: Attribute): boolean => {
    const parent = findModel(tree, target, model);
    return (
      !!parent &&
      findInverses(tree, model, parent, name, declared).some(({ code }) =>
        /\bdependent:/.test(code),
      )
    );
  };
  return members.every(isDependent) ? 'destroy' : undefined;
}

/** For a new member's column, the indexes that each of the others is in, such as a unique one with the owner. */
function sharedIndexes(
  { built }: Subject,
  [first = '', ...others]: readonly string[],
  column: string,
): Index[] {
  const moved = (index: Index, to: string): Index => ({
    ...index,
    columns: index.columns.map((each) => (each === first ? to : each)),
  });
  return (built?.indexes ?? [])
    .filter(
      (index) =>
        index.columns.includes(first) && !others.some((other) => index.columns.includes(other)),
    )
    .filter((index) => others.every((other) => built?.index(moved(index, other).columns)))
    .map((index) => moved(index, column));
}

function planModels(subject: Subject, model: AppModel, old: OneOf, wanted: OneOf): Plan {
  const { generator, tree, table } = subject;
  const from = builtCheck(subject, old);
  const lacks =
    (columns: readonly string[]) =>
    ({ name }: Attribute): boolean =>
      !columns.includes(`${name}_id`);
  const added = wanted.members.filter(lacks(from.columns));
  for (const attribute of added) {
    subject.refuseTaken(attribute);
    const own = subject.attribute(attribute.name);
    if (own && own.oneOf?.name !== old.name)
      throw new Refusal(
        `${model.className} already has a field ${attribute.name}. Rename that first.`,
      );
  }
  const fields = added.map((attribute) => subject.field(attribute, added));
  wanted.assertDistinct(tree, model);
  if (wanted.leadsBackTo(tree, model) && inheritedThrough(tree, model) === old.name)
    throw new Refusal(
      `${model.className} follows the row rules of its ${old.name}, so that cannot be another ${model.className}. First replace inheritRowRules in ${modelFile(model)} with rules of its own.`,
    );
  if (!teamKeyOf(tree, model))
    refuseSharedReferrer(
      generator,
      model,
      fields.map(({ target }) => target),
      () => `First run: ${generator.commandFor('scaffold')} ${model.className} --access=team`,
    );
  const gone = from.columns
    .filter((column) => !wanted.check.columns.includes(column))
    .map((column) => subject.ownColumn(column));
  const changesModels = fields.length + gone.length > 0;
  // Older rows without a value do not stand in the way of another model.
  const required =
    wanted.required && (changesModels && from.required === 'in the model' ? from.required : true);
  if (!changesModels && required === from.required)
    throw new Refusal(
      `${table} has ${old.word} already. Write the attribute as it should be after the change.`,
    );
  const indexes = added.flatMap((attribute) =>
    sharedIndexes(subject, from.columns, columnOf(attribute)),
  );
  const addition: Step = {
    kind: 'addColumns',
    table,
    columns: fields.map(({ layout }) => layout),
    indexes,
  };
  return {
    steps: [
      ...(fields.length > 0 ? [addition] : []),
      { kind: 'setOneOf', table, name: old.name, from, to: { ...wanted.check, required } },
      ...removal(subject, gone),
    ],
    edit(m) {
      const inverses = new Inverses(generator, model, [
        ...subject.declared.filter(({ name }) => !added.some((each) => each.name === name)),
        ...added,
      ]);
      for (const field of fields) {
        addField(m, subject, field);
        if (field.target && !generator.flags.skipInverse.value)
          inverses.add(m, field.attribute, field.target, dependentOf(subject, model, old));
      }
      for (const { columns } of indexes.filter(({ unique }) => unique))
        addUniqueTogether(
          m,
          model,
          columns.map(
            (column) =>
              [...subject.declared, ...added].find((each) => columnOf(each) === column)?.name ??
              column,
          ),
        );
      for (const column of gone) removeField(m, subject, column);
      m.rewrite(modelFile(model), FIELDS, ({ key }) =>
        key === old.name ? wanted.declaration : undefined,
      );
      fitTestsToOneOf(m, subject, wanted);
    },
  };
}

function planRemoval(subject: Subject, model: AppModel, old: OneOf): Plan {
  const from = builtCheck(subject, old);
  const columns = from.columns.map((column) => subject.ownColumn(column));
  refuseRuledField(subject, model, { name: old.name, type: 'references', options: {} });
  return {
    steps: [
      { kind: 'setOneOf', table: subject.table, name: old.name, from, to: undefined },
      ...removal(subject, columns),
    ],
    edit(m: Manifest) {
      m.remove(modelFile(model), FIELDS, old.name);
      for (const column of columns) removeField(m, subject, column);
      removeFromTests(m, subject, old.name);
    },
  };
}

/** Gives nothing unless the migration names such a reference. `add` keeps the models that are not listed. */
export function planOneOf(
  subject: Subject,
  verb: 'add' | 'change' | 'remove',
  named: string,
): Plan | undefined {
  const { model, built, generator } = subject;
  const words = attributeWords(generator);
  const names =
    words.length > 0
      ? words.map((word) => underscore(word.replace(/[:!].*/, '')))
      : verb === 'remove'
        ? [named]
        : [];
  const old = names
    .map((name) => oneOfNamed(subject, name))
    .find((each) => each && (built?.oneOfs.has(each.name) || built?.isOpaque));
  if (!old || !model) return undefined;
  if (names.length > 1)
    throw new Refusal(`${old.name} needs a migration of its own. Leave out the other attributes.`);
  if (verb === 'remove') return planRemoval(subject, model, old);
  const members = wantedMembers(subject, old, words[0] ?? '', verb === 'add');
  return planModels(subject, model, old, new OneOf(old.name, members));
}
