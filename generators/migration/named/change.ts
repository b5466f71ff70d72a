import { Refusal } from '../../core/words/refusal.ts';
import { indexPerOwner, perOwner } from '../../web/access/ownership.ts';
import { uniquenessOwnerOf } from '../../web/access/row-rules.ts';
import { typedAttributes } from '../../web/fields/attribute-words.ts';
import { type Attribute, formatAttribute, isSearchable } from '../../web/fields/attributes.ts';
import type { Field } from '../../web/fields/field.ts';
import { refuseSlugSource } from '../../web/fields/slugs.ts';
import {
  type Column,
  columnCode,
  columnName,
  isIndexed,
  withOptions,
} from '../../web/schema/columns.ts';
import type { Step } from '../../web/schema/steps.ts';
import { withSourceTypes } from '../conversions.ts';
import { ownOptions } from '../edits/declaration.ts';
import { changeField } from '../edits/model.ts';
import { refuseLoneMember } from '../edits/one-of.ts';
import { isSearched } from '../edits/scaffold.ts';
import { addUniqueness, removeUniqueness } from '../edits/uniqueness.ts';
import type { Plan, Subject } from '../plan.ts';
import { refuseCircle, startingValue } from './fields.ts';

type IndexStep = Extract<Step, { index: unknown }>;

/** What no attribute can say stays, where it still fits. */
function changed(from: Column, field: Field): Column {
  const layout = field.attribute.type === 'slug' ? field.addedLayout : field.layout;
  const isAlike = from.type === layout.type && from.table === layout.table;
  const { among } = layout.options;
  const value =
    isAlike && (!among || among.includes(String(from.options.default)))
      ? from.options.default
      : undefined;
  return withOptions(layout, {
    // A default that filled a required column would now take the place of "none".
    default: layout.options.required || !from.options.required ? value : undefined,
    index: layout.options.index ?? (isIndexed(from) && !from.table ? true : undefined),
    onDelete:
      isAlike && !(layout.options.required && from.options.onDelete === 'set null')
        ? from.options.onDelete
        : undefined,
  });
}

function planOne(
  subject: Subject,
  attribute: Attribute,
  all: readonly Attribute[],
  changesIndex: boolean,
): { step: Step | undefined; field: Field; options: string[] } {
  const { table, built } = subject;
  if (attribute.oneOf)
    throw new Refusal(
      `${table} has no ${attribute.oneOf.name} that refers to one of several models. Add it with a name like AddSubjectToComments. To make one of a reference that is there, declare the belongsToOneOf in the model, and use --auto.`,
    );
  refuseLoneMember(subject, attribute.name);
  const from = subject.ownColumn(attribute.name);
  const declared = subject.attribute(from.name);
  const options = ownOptions(subject, from.name, attribute);
  const starts =
    declared?.required || declared?.initial ? undefined : startingValue(subject, attribute);
  const initial = options.some((code) => code.startsWith('default')) ? declared?.initial : starts;
  const field = subject.field(
    { ...attribute, initial, prefix: (attribute.values && declared?.prefix) || undefined },
    all,
  );
  const to = changed(from, field);
  if (columnName(to) !== columnName(from))
    throw new Refusal(
      `${formatAttribute(attribute)} needs the column ${columnName(to)}, but ${table} has ${columnName(from)}. Add the new field, copy the values, and remove the old one.`,
    );
  const isSame = columnCode(to) === columnCode(from) && !attribute.values && !declared?.values;
  if (isSame && !changesIndex)
    throw new Refusal(
      `${table}.${columnName(from)} is ${formatAttribute(attribute)} already. Write the attribute as it should be after the change.`,
    );
  const isInIndex =
    isIndexed(to) || built?.indexes.some(({ columns }) => columns.includes(from.name));
  if (isInIndex && (to.type === 'json' || to.type.startsWith('attachment')))
    throw new Refusal(
      `${from.name} is in an index, and the type ${attribute.type} cannot be indexed. Remove the index first.`,
    );
  if (!isSearchable(attribute) && isSearched(subject, from.name))
    throw new Refusal(
      `The scaffold of ${table} searches ${from.name}, but the type ${attribute.type} cannot be searched. Remove it from the controller's search option first.`,
    );
  if (attribute.type !== 'string' && attribute.type !== 'text')
    refuseSlugSource(from.name, subject.declared);
  refuseCircle(subject, field);
  return {
    step: isSame
      ? undefined
      : withSourceTypes(subject.tree, { kind: 'changeColumn', table, from, to }),
    field,
    options: starts ? [...options, `default: ${starts}`] : options,
  };
}

/** In a private record, `:uniq` stands for an index together with the owner. Gives the steps that add, change or remove that. */
function ownersIndexStep(
  { table, built }: Subject,
  owner: string | undefined,
  attribute: Attribute,
): IndexStep[] {
  if (!owner) return [];
  const index = indexPerOwner(attribute, owner);
  const old = built?.index(index.columns);
  const isSame = Boolean(old?.ignoreCase?.length) === Boolean(attribute.ignoreCase);
  if (old?.unique && attribute.uniqueFor && isSame) return [];
  return [
    ...(old?.unique ? [{ kind: 'removeIndex', table, index: old } as const] : []),
    ...(attribute.uniqueFor ? [{ kind: 'addIndex', table, index } as const] : []),
  ];
}

/** ChangeViewsInPosts views:float! */
export function planChange(subject: Subject): Plan | undefined {
  const { tree, model, generator } = subject;
  const owner = model && uniquenessOwnerOf(tree, model);
  const attributes = typedAttributes(generator).map((each) => perOwner(each, owner));
  const indexSteps = attributes.map((each) => ownersIndexStep(subject, owner, each));
  const changes = attributes.map((attribute, position) =>
    planOne(subject, attribute, attributes, Boolean(indexSteps[position]?.length)),
  );
  if (changes.length === 0) return undefined;
  return {
    steps: [...changes.flatMap(({ step }) => step ?? []), ...indexSteps.flat()],
    edit(m) {
      for (const { field, options } of changes) changeField(m, subject, field, options);
      for (const { kind, index } of indexSteps.flat())
        (kind === 'addIndex' ? addUniqueness : removeUniqueness)(m, subject, index.columns);
    },
  };
}
