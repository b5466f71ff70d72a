import { Refusal } from '../../core/words/refusal.ts';
import {
  addUniquePerOwner,
  chosenOwner,
  perOwner,
  withOwnerIndexes,
} from '../../web/access/ownership.ts';
import { uniquenessOwnerOf } from '../../web/access/row-rules.ts';
import { refuseSharedReferrer, teamKeyOf } from '../../web/access/teams.ts';
import { valueCode } from '../../web/code.ts';
import { typedAttributes } from '../../web/fields/attribute-words.ts';
import { type Attribute, isLink } from '../../web/fields/attributes.ts';
import type { Field } from '../../web/fields/field.ts';
import { Inverses } from '../../web/fields/inverses.ts';
import { OneOf, refuseMember } from '../../web/fields/one-of.ts';
import { refuseSlugSource } from '../../web/fields/slugs.ts';
import {
  type AppModel,
  FIELDS,
  findModel,
  modelFile,
  readFields,
  signsIn,
} from '../../web/models/models.ts';
import { changesColumns } from '../../web/runtime.ts';
import { type Column, columnName, fillerOf } from '../../web/schema/columns.ts';
import type { Step } from '../../web/schema/steps.ts';
import { fitTestsToOneOf } from '../edits/fixtures.ts';
import { addLink, dropSteps, linkOf, ownLinks, removeLink } from '../edits/links.ts';
import { addField, removeField } from '../edits/model.ts';
import { oneOfNamed, refuseLoneMember } from '../edits/one-of.ts';
import { refuseUnfitForRow } from '../edits/rows.ts';
import type { Plan, Subject } from '../plan.ts';

// CreatePosts, AddBodyToPosts and RemoveBodyFromPosts.

/** If each model of a circle requires the next, none can have a first record. */
export function refuseCircle({ tree, model, table }: Subject, field: Field): void {
  const reached: AppModel[] =
    model && field.target && field.attribute.required ? [field.target] : [];
  for (const each of reached) {
    if (each.table === table)
      throw new Refusal(
        `${field.name} cannot be required: ${field.target?.className} needs a ${model?.className} first, so neither could ever have a first record. Leave out the "!".`,
      );
    for (const { required, target } of readFields(tree, each)) {
      const next = required && target ? findModel(tree, target, each) : undefined;
      if (next && !reached.some((known) => known.table === next.table)) reached.push(next);
    }
  }
}

/** A user's role or balance is not theirs to choose at sign-up, so such a field starts with a value. */
export function startingValue(subject: Subject, attribute: Attribute): string | undefined {
  const { tree, model } = subject;
  const filler = model && signsIn(tree, model) ? subject.field(attribute).filler : undefined;
  return filler === undefined || filler === '' ? undefined : valueCode(filler);
}

function planFields(subject: Subject, verb: 'create' | 'add'): Plan {
  const { generator, table, tree } = subject;
  const given = chosenOwner(generator.flags)?.name;
  const owner = given
    ? generator.flags.owner.value
    : subject.model && uniquenessOwnerOf(tree, subject.model);
  const attributes = typedAttributes(generator).map((each) => perOwner(each, owner));
  refuseMember('--owner', attributes, given);
  refuseUnfitForRow(subject, attributes);
  const oneOfs = OneOf.among(attributes);
  for (const oneOf of oneOfs) {
    oneOf.assertDistinct(tree, subject.model);
    if (subject.hasField(oneOf.name) && !oneOfNamed(subject, oneOf.name))
      throw new Refusal(
        `${subject.model?.className} already has a field ${oneOf.name}. Choose another name.`,
      );
    if (oneOf.required && verb === 'add')
      generator.notice(
        `Existing rows in ${table} have no ${oneOf.name}, so only the model requires one. Once they all have, make the database require it too: ${subject.commandToChange(oneOf.name)} '${oneOf.word}'`,
      );
  }
  const isPlain = !given && oneOfs.length === 0 && !attributes.some(({ uniqueFor }) => uniqueFor);
  for (const attribute of verb === 'add' ? attributes : []) subject.refuseTaken(attribute);
  const links = attributes.filter(isLink).map((attribute) => linkOf(subject, attribute));
  const fields = attributes
    .filter((attribute) => !isLink(attribute))
    .map((attribute) => {
      // A field that was added to the model by hand, and has no column yet, is no clash.
      const declared =
        subject.attribute(attribute.name) ?? subject.attribute(`${attribute.name}_id`);
      if (
        declared &&
        (declared.name !== attribute.name || declared.type !== attribute.type) &&
        (declared.target || attribute.type === 'references')
      )
        throw new Refusal(
          `${subject.model?.className} declares ${declared.name} as another kind of field. To add the column for that field, use --auto instead of the attribute.`,
        );
      const initial = declared ? declared.initial : startingValue(subject, attribute);
      return subject.field({ ...attribute, initial }, attributes);
    });
  for (const field of fields) refuseCircle(subject, field);
  if (subject.model && !subject.newTeam && !teamKeyOf(tree, subject.model))
    refuseSharedReferrer(
      generator,
      subject.model,
      [...fields, ...links].map(({ target }) => target),
      () =>
        `First run: ${generator.commandFor('scaffold')} ${subject.model?.className} --access=team`,
    );
  const own: Step = {
    kind: verb === 'add' ? 'addColumns' : 'createTable',
    table,
    columns: fields.map((field) => (verb === 'add' ? field.addedLayout : field.layout)),
    indexes: [],
  };
  const template = {
    source: verb === 'add' ? 'change.ts' : 'create.ts',
    assigns: { verb, table, fields },
  };
  return {
    steps: [
      ...(fields.length > 0 || verb === 'create'
        ? [withOwnerIndexes(own, attributes, given, !!subject.newTeam)]
        : []),
      ...oneOfs.map((oneOf) => oneOf.step(table, verb === 'add' ? 'existing' : 'new')),
      ...links.flatMap((link) => link.step(subject.counts) ?? []),
    ],
    ...(links.length === 0 && isPlain && { template }),
    edit(m) {
      const { model, declared } = subject;
      const all = [
        ...declared.filter(({ name }) => !attributes.some((each) => each.name === name)),
        ...attributes,
      ];
      const inverses =
        model && !generator.flags.skipInverse.value
          ? new Inverses(generator, model, all)
          : undefined;
      for (const field of fields) {
        addField(m, subject, field);
        if (field.target)
          inverses?.add(
            m,
            field.attribute,
            field.target,
            field.name === given ? 'destroy' : undefined,
          );
      }
      for (const oneOf of oneOfs) {
        if (!model) continue;
        m.insert(modelFile(model), FIELDS, oneOf.declaration, { imports: oneOf.imports });
        fitTestsToOneOf(m, subject, oneOf);
        generator.notice(
          `To make each ${model.className} as private as its ${oneOf.name}, add this.inheritRowRules('${oneOf.name}') to ${modelFile(model)}.`,
        );
      }
      if (model) addUniquePerOwner(m, model, attributes);
      for (const link of links) addLink(m, subject, link, inverses);
    },
  };
}

export function planCreate(subject: Subject): Plan {
  const creator = subject.built?.touches[0]?.path;
  if (creator)
    throw new Refusal(
      `The table ${subject.table} already exists: ${creator} creates it. To add columns, use a name like AddBodyToPosts.`,
    );
  return planFields(subject, 'create');
}

export function planAdd(subject: Subject): Plan | undefined {
  const { generator, table } = subject;
  if (generator.rest.length === 0) return undefined;
  for (const attribute of typedAttributes(generator)) {
    if (
      attribute.required &&
      attribute.name !== chosenOwner(generator.flags)?.name &&
      subject.field(attribute).filler === undefined
    )
      generator.notice(
        `Existing rows in ${table} have no value for ${attribute.name}, so its column allows NULL. The model still requires it.`,
      );
  }
  return planFields(subject, 'add');
}

/** An earlier runtime can bring a required column back only with a default. */
function forEarlierRuntime(column: Column): Column {
  const { default: value = fillerOf(column) } = column.options;
  return {
    ...column,
    options: {
      ...column.options,
      default: value,
      required: column.options.required === true && value !== undefined,
    },
  };
}

/** The way back restores a column as it is, whatever type was typed for it. */
export function planRemove(subject: Subject, named: string): Plan | undefined {
  const { generator, tree, table, built, model } = subject;
  const all = typedAttributes(generator);
  const wanted = all.length > 0 ? all.map(({ name }) => name) : [named, ...named.split('_and_')];
  const links = ownLinks(subject).filter(({ name }) => wanted.includes(name));
  const typed = all.filter(({ name }) => !links.some((link) => link.name === name));
  const missing = typed.find(isLink);
  if (missing)
    throw new Refusal(
      `${model?.className ?? table} has no many-to-many association named ${missing.name}. Name one that was added to this model with :many.`,
    );
  const parts =
    all.length > 0
      ? []
      : subject.findColumn(named)
        ? [named]
        : named.split('_and_').filter((name) => !links.some((link) => link.name === name));
  const isKnown = model || built?.isOpaque === false;
  const columns =
    typed.length > 0
      ? typed.map((attribute) =>
          isKnown
            ? subject.ownColumn(attribute.name)
            : (subject.findColumn(attribute.name) ?? subject.field(attribute).layout),
        )
      : parts.some((name) => subject.findColumn(name))
        ? parts.map((name) => subject.ownColumn(name))
        : [];
  if (columns.length + links.length === 0) return undefined;
  for (const { name } of columns) refuseLoneMember(subject, name);
  const names = columns.map(columnName);
  const indexes =
    built?.indexes.filter((index) => index.columns.some((name) => names.includes(name))) ?? [];
  const withSlugs = (column: Column): Column => {
    const slug = subject.attribute(column.name);
    const owner = model && uniquenessOwnerOf(tree, model);
    if (!slug?.source) return column;
    return subject.field({ ...slug, uniqueFor: slug.index ? undefined : owner }).addedLayout;
  };
  const removal: Step = {
    kind: 'removeColumns',
    table,
    columns: changesColumns(tree) ? columns.map(withSlugs) : columns.map(forEarlierRuntime),
    indexes,
  };
  return {
    steps: [...(columns.length > 0 ? [removal] : []), ...dropSteps(subject, links)],
    edit(m) {
      const kept = subject.declared.filter(({ name }) => !names.includes(name));
      for (const name of names) refuseSlugSource(name, kept);
      for (const column of columns) removeField(m, subject, column);
      for (const link of links) removeLink(m, subject, link);
    },
  };
}
