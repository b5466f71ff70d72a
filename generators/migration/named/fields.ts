import { Refusal } from '../../core/words/refusal.ts';
import { typedAttributes } from '../../web/attribute-words.ts';
import type { Attribute } from '../../web/attributes.ts';
import { valueCode } from '../../web/code.ts';
import { type Column, columnName, fillerOf } from '../../web/columns.ts';
import type { Field } from '../../web/field.ts';
import { type AppModel, findModel, readFields, signsIn } from '../../web/models.ts';
import { changesColumns } from '../../web/runtime.ts';
import { addField, removeField } from '../edits/model.ts';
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
  const { generator, table } = subject;
  const attributes = typedAttributes(generator);
  const fields = attributes.map((attribute) => {
    if (verb === 'add') subject.refuseTaken(attribute);
    // A field that was added to the model by hand, and has no column yet, is no clash.
    const declared = subject.attribute(attribute.name) ?? subject.attribute(`${attribute.name}_id`);
    if (
      declared &&
      (declared.name !== attribute.name || declared.type !== attribute.type) &&
      (declared.target || attribute.type === 'references')
    )
      throw new Refusal(
        `${subject.model?.className} declares ${declared.name} as another kind of field. For the column that fits it, use --auto.`,
      );
    const initial = declared ? declared.initial : startingValue(subject, attribute);
    return subject.field({ ...attribute, initial }, attributes);
  });
  for (const field of fields) refuseCircle(subject, field);
  return {
    steps: [
      {
        kind: verb === 'add' ? 'addColumns' : 'createTable',
        table,
        columns: fields.map(({ layout }) => layout),
        indexes: [],
      },
    ],
    template: {
      source: verb === 'add' ? 'change.ts' : 'create.ts',
      assigns: { verb, table, fields },
    },
    edit(m) {
      for (const field of fields) addField(m, subject, field);
    },
  };
}

export function planCreate(subject: Subject): Plan {
  const creator = subject.built?.touches[0]?.path;
  if (creator)
    throw new Refusal(
      `The table ${subject.table} exists, from ${creator}. To add to it, name the migration AddXToY.`,
    );
  return planFields(subject, 'create');
}

export function planAdd(subject: Subject): Plan | undefined {
  const { generator, table } = subject;
  if (generator.rest.length === 0) return undefined;
  for (const attribute of typedAttributes(generator)) {
    if (attribute.required && subject.field(attribute).filler === undefined)
      generator.notice(
        `The rows that ${table} already has get no ${attribute.name}, so its column allows NULL. The model still requires it.`,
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
  const typed = typedAttributes(generator);
  const parts = subject.findColumn(named) ? [named] : named.split('_and_');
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
  if (columns.length === 0) return undefined;
  const names = columns.map(columnName);
  const indexes =
    built?.indexes.filter((index) => index.columns.some((name) => names.includes(name))) ?? [];
  return {
    steps: [
      {
        kind: 'removeColumns',
        table,
        columns: changesColumns(tree) ? columns : columns.map(forEarlierRuntime),
        indexes,
      },
    ],
    edit(m) {
      for (const column of columns) removeField(m, subject, column);
    },
  };
}
