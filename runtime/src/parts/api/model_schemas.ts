import { always, never } from '../../model/access/field_rules.ts';
import { type Definition, definitionOf, targetOf } from '../../model/definition.ts';
import type { Column, ColumnType } from '../../model/fields/column.ts';
import { EnumColumn } from '../../model/fields/enums.ts';
import type { RecordClass } from '../../model/record.ts';
import type { ManyToMany } from '../../model/relations/associations.ts';
import { type Components, objectOf, orNull, type Schema } from './document.ts';

// JSON Schema from a model's fields. Their Zod schemas take a form's text too, and say nothing of what comes out.

export function idsSchema(link: ManyToMany): Schema {
  return { type: 'array', items: valueSchema(definitionOf(targetOf(link)).column('id')) };
}

const TYPES: Record<ColumnType, Schema> = {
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

function decimalPattern({ spec: { precision, scale } }: Column): string {
  const whole = precision === undefined ? '+' : `{1,${Math.max(1, precision - (scale ?? 0))}}`;
  return `^-?\\d${whole}${scale === 0 ? '' : `(\\.\\d${scale ? `{1,${scale}}` : '+'})?`}$`;
}

/** With its limits. It is not null. */
export function valueSchema(column: Column): Schema {
  const option = (name: string): unknown => Reflect.get(column.options, name);
  const format = option('format');
  const limits = {
    enum: column instanceof EnumColumn ? column.values : undefined,
    minLength: option('minLength') ?? (column.isText && column.options.required ? 1 : undefined),
    maxLength: Number.isFinite(column.spec.limit) ? column.spec.limit : undefined,
    minimum: option('min'),
    maximum: option('max'),
    // A JSON Schema has no flags, and sees a value before it is normalized.
    pattern:
      column.type === 'decimal'
        ? decimalPattern(column)
        : format instanceof RegExp && /^u?$/.test(format.flags) && !option('normalize')
          ? format.source
          : undefined,
  };
  return {
    ...TYPES[column.type],
    ...Object.fromEntries(Object.entries(limits).filter(([, value]) => value !== undefined)),
  };
}

export function columnSchema(column: Column): Schema {
  return column.options.required || column.spec.blank !== undefined
    ? valueSchema(column)
    : orNull(valueSchema(column));
}

/** Whether no rule can leave it out of an answer. */
export function isAlwaysShown(definition: Definition, name: string): boolean {
  const rules = definition.rules.for('read', definition.fieldName(name));
  return name === 'id' || rules.length === 0 || rules.some(({ test }) => test === always);
}

/** Whether it has rules, and all of them are `never`. */
export function isNeverAllowed(
  definition: Definition,
  access: 'read' | 'write',
  name: string,
): boolean {
  const rules = definition.rules.for(access, definition.fieldName(name));
  return rules.length > 0 && rules.every(({ test }) => test === never);
}

/** A column that names a record in a path. It has no limits: any other value is a 404. */
export function keySchema(model: RecordClass, name: string): Schema {
  return TYPES[definitionOf(model).column(name).type];
}

/** A record as `toJSON` gives it. Its links are there only where they are loaded, as a scaffold's are. */
export function recordSchema(
  model: RecordClass,
  components: Components,
  hasLinks: boolean,
): Schema {
  const definition = definitionOf(model);
  const links = [...definition.links];
  const schema = objectOf(
    Object.fromEntries([
      ...definition.inJson.map((name) => [
        name,
        (name === 'id' ? valueSchema : columnSchema)(definition.column(name)),
      ]),
      ...links.map(([, link]) => [link.idsName, idsSchema(link)]),
    ]),
    [
      ...definition.inJson.filter((name) => isAlwaysShown(definition, name)),
      ...links.flatMap(([name, { idsName }]) =>
        hasLinks && isAlwaysShown(definition, name) ? idsName : [],
      ),
    ],
  );
  return components.add(model.name, schema);
}

/** What `fill` takes for these fields. In JSON an attachment can only be kept or removed. */
export function inputSchema(
  model: RecordClass,
  fields: readonly string[],
  { isNew, hasFiles }: { isNew: boolean; hasFiles: boolean },
): Schema {
  const definition = definitionOf(model);
  const [properties, required]: [Record<string, Schema>, string[]] = [{}, []];
  for (const field of fields) {
    if (isNeverAllowed(definition, 'write', field)) continue;
    const link = definition.links.get(field);
    if (link) properties[link.idsName] = idsSchema(link);
    const name = definition.columnName(field);
    const column = definition.columns.get(name);
    if (
      !column ||
      !definition.isAssignable(name, isNew) ||
      (column.type === 'attachment' && isNew && !hasFiles)
    )
      continue;
    const isFile = column.type === 'attachment' && hasFiles;
    properties[name] = isFile
      ? { type: 'string', format: 'binary' }
      : hasFiles
        ? valueSchema(column)
        : columnSchema(column);
    if (
      isNew &&
      column.options.required &&
      column.options.default === undefined &&
      !column.options.databaseDefault
    )
      required.push(name);
  }
  return objectOf(properties, required);
}
