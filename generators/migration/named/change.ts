import { Refusal } from '../../core/words/refusal.ts';
import { typedAttributes } from '../../web/attribute-words.ts';
import { type Attribute, formatAttribute, isSearchable } from '../../web/attributes.ts';
import { type Column, columnCode, columnName, isIndexed, withOptions } from '../../web/columns.ts';
import type { Field } from '../../web/field.ts';
import type { Step } from '../../web/steps.ts';
import { ownOptions } from '../edits/declaration.ts';
import { changeField } from '../edits/model.ts';
import { isSearched } from '../edits/scaffold.ts';
import type { Plan, Subject } from '../plan.ts';
import { refuseCircle, startingValue } from './fields.ts';

/** What no attribute can say stays, where it still fits. */
function changed(from: Column, { layout }: Field): Column {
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
): { step: Step; field: Field; options: string[] } {
  const { table, built } = subject;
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
      `${formatAttribute(attribute)} has the column ${columnName(to)}, and ${table} has ${columnName(from)}. Add the new field, copy the values, and remove the old one.`,
    );
  if (columnCode(to) === columnCode(from) && !attribute.values && !declared?.values)
    throw new Refusal(
      `${table}.${columnName(from)} is ${formatAttribute(attribute)} already. Give the attribute as it is to be.`,
    );
  const isInIndex =
    isIndexed(to) || built?.indexes.some(({ columns }) => columns.includes(from.name));
  if (isInIndex && (to.type === 'json' || to.type === 'attachment'))
    throw new Refusal(
      `${attribute.type} cannot be in an index, and ${from.name} is. Remove the index first.`,
    );
  if (!isSearchable(attribute) && isSearched(subject, from.name))
    throw new Refusal(
      `The scaffold of ${table} searches ${from.name}, which ${attribute.type} does not allow. Take it out of search first.`,
    );
  refuseCircle(subject, field);
  return {
    step: { kind: 'changeColumn', table, from, to },
    field,
    options: starts ? [...options, `default: ${starts}`] : options,
  };
}

/** ChangeViewsInPosts views:float! */
export function planChange(subject: Subject): Plan | undefined {
  const attributes = typedAttributes(subject.generator);
  const changes = attributes.map((attribute) => planOne(subject, attribute, attributes));
  if (changes.length === 0) return undefined;
  return {
    steps: changes.map(({ step }) => step),
    edit(m) {
      for (const { field, options } of changes) changeField(m, subject, field, options);
    },
  };
}
