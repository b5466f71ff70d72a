import { z } from 'zod';
import { describeModel, type FieldInfo } from '../../extend.ts';
import type { AnyModel, ModelClass } from '../../index.ts';
import { type Components, objectOf, orNull, type Schema } from './document.ts';
import { FILE_LIST, fileListInputs } from './file_schemas.ts';

// JSON Schema from a model's fields. Their Zod schemas take a form's text too, and say nothing of what comes out.

const TYPES: Record<FieldInfo['type'], Schema> = {
  string: { type: 'string' },
  text: { type: 'string' },
  enum: { type: 'string' },
  integer: { type: 'integer' },
  float: { type: 'number' },
  decimal: { type: 'string' },
  boolean: { type: 'boolean' },
  date: { type: 'string', format: 'date' },
  time: { type: 'string', pattern: '^\\d\\d:\\d\\d(:\\d\\d)?$' },
  datetime: { type: 'string', format: 'date-time' },
  json: {},
  uuid: { type: 'string', format: 'uuid' },
  binary: { type: 'string', contentEncoding: 'base64' },
  attachment: objectOf({
    name: { type: 'string' },
    size: { type: 'integer' },
    content_type: { type: 'string' },
  }),
};

function decimalPattern({ precision, scale }: FieldInfo['limits']): string {
  const whole = precision === undefined ? '+' : `{1,${Math.max(1, precision - (scale ?? 0))}}`;
  return `^-?\\d${whole}${scale === 0 ? '' : `(\\.\\d${scale ? `{1,${scale}}` : '+'})?`}$`;
}

/** What the cast of a `fieldType` gives. It is empty where the cast ends in a transform. */
function customSchema(cast: z.ZodType): Schema {
  const text = JSON.stringify(z.toJSONSchema(cast, { io: 'output', unrepresentable: 'any' }));
  const { $schema: _dialect, id: _id, ...schema }: Schema = JSON.parse(text);
  return text.includes('"$ref"') ? {} : schema;
}

/** With no limits, as for a key in a path, where any other value is a 404. */
export function typeSchema({ type, customCast, files }: FieldInfo): Schema {
  if (files?.isList) return FILE_LIST;
  if (!customCast) return TYPES[type];
  const stored = customCast.isStoredAsIs ? TYPES[type].type : undefined;
  return { type: customSchema(customCast.schema).type ?? stored ?? ['string', 'number'] };
}

/** One value, with its limits. It is not null. */
export function valueSchema(field: FieldInfo): Schema {
  const { limits, customCast } = field;
  const isDecimal = field.type === 'decimal' && (customCast?.isStoredAsIs ?? true);
  // A JSON Schema's pattern has no flags.
  const pattern = /^u?$/.test(limits.pattern?.flags ?? '') ? limits.pattern?.source : undefined;
  const keywords = {
    enum: field.values,
    minLength: limits.minLength,
    maxLength: limits.maxLength,
    minimum: limits.min,
    maximum: limits.max,
    pattern: isDecimal ? decimalPattern(limits) : pattern,
  };
  return {
    ...typeSchema(field),
    ...Object.fromEntries(Object.entries(keywords).filter(([, value]) => value !== undefined)),
    ...(customCast && customSchema(customCast.schema)),
  };
}

/** What a field holds in JSON. */
export function fieldSchema(field: FieldInfo): Schema {
  const value = valueSchema(field);
  if (field.kind === 'manyToMany') return { type: 'array', items: value };
  if (field.oneOf) {
    const { name, members, isRequired } = field.oneOf;
    const keys = members.map((member) => `${member}_id`).join(', ');
    const description = `${isRequired ? 'Exactly' : 'At most'} one of ${keys} is not null. Errors about that are under ${name}.`;
    return { ...orNull(value), description };
  }
  return field.isNullable ? orNull(value) : value;
}

/** A record as `toJSON` gives it. Its links and rows are there only where they are loaded, as a scaffold's are. */
export function recordSchema(
  model: ModelClass<AnyModel>,
  components: Components,
  hasLinks: boolean,
): Schema {
  const { fields, rows } = describeModel(model);
  const schema = objectOf(
    Object.fromEntries([
      ...fields.map((field) => {
        const value = (field.key === 'id' ? valueSchema : fieldSchema)(field);
        return [field.key, field.isSetByApp ? { ...value, readOnly: true } : value];
      }),
      ...rows.map(({ name, target }) => [
        name,
        { type: 'array', items: recordSchema(target, components, false) },
      ]),
    ]),
    [
      ...fields
        .filter((field) => field.permission('read') === 'always')
        .filter(({ kind }) => hasLinks || kind !== 'manyToMany')
        .map(({ key }) => key),
      ...rows.flatMap((each) =>
        hasLinks && each.permission('read') === 'always' ? each.name : [],
      ),
    ],
  );
  return components.add(model.name, schema);
}

/** What `fill` takes for these fields. In JSON an attachment can only be kept or removed. */
export function inputSchema(
  fields: readonly FieldInfo[],
  { isNew, hasFiles }: { isNew: boolean; hasFiles: boolean },
  more: Record<string, Schema> = {},
): Schema {
  const taken = fields.filter(
    (field) =>
      !field.isAutomatic &&
      field.permission('write') !== 'never' &&
      (isNew ? field.type !== 'attachment' || hasFiles : field.key !== 'id'),
  );
  // A form has no null.
  const schemaOf = (field: FieldInfo): Schema => {
    if (!hasFiles || field.kind === 'manyToMany') return fieldSchema(field);
    return field.type === 'attachment' ? { type: 'string', format: 'binary' } : valueSchema(field);
  };
  return objectOf(
    Object.fromEntries([
      ...taken.flatMap((field) =>
        field.files?.isList
          ? fileListInputs(field, { isNew, hasFiles })
          : [[field.key, schemaOf(field)]],
      ),
      ...Object.entries(more),
    ]),
    taken
      .filter(
        (field) => isNew && field.isRequired && !field.hasDefault && !field.hasDatabaseDefault,
      )
      .map(({ key }) => key),
  );
}

/** What `fill` takes in JSON for the rows inside a record, by the names of their associations. */
export function rowsInputSchemas(
  model: ModelClass<AnyModel>,
  isNew: boolean,
): Record<string, Schema> {
  const taken = describeModel(model).rows.filter((each) => each.permission('write') !== 'never');
  return Object.fromEntries(
    taken.map(({ name, target, fields, most }) => {
      const id = describeModel(target).field('id');
      const added = inputSchema(fields, { isNew: true, hasFiles: false });
      const changed = inputSchema(
        fields,
        { isNew: false, hasFiles: false },
        id && { id: valueSchema(id) },
      );
      const items = isNew ? added : { anyOf: [{ ...changed, required: ['id'] }, added] };
      const description = isNew
        ? 'The rows, in order.'
        : 'All rows, in order. A row without an id is new, and a stored row that is left out is removed.';
      return [name, { type: 'array', description, maxItems: most, items }];
    }),
  );
}
