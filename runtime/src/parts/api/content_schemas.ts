import { z } from 'zod';
import { describeJsonShape, type ShapeEntry, type ShapeInfo } from '../../extend.ts';
import { type AnyModel, Model, type ModelClass, SetupError } from '../../index.ts';
import { type Components, objectOf, orNull, type Schema } from './document.ts';
import { fieldSchema, recordSchema } from './model_schemas.ts';

// JSON Schema from what an endpoint declares.

/** What JSON Schema cannot say, such as the result of a transform, is any value. */
export function zodSchema(
  schema: z.core.$ZodType,
  io: 'input' | 'output',
  components: Components,
): Schema {
  const text = JSON.stringify(
    z.toJSONSchema(schema, {
      io,
      unrepresentable: 'any',
      override({ zodSchema: each, jsonSchema }) {
        if (each instanceof z.ZodDate)
          Object.assign(jsonSchema, { type: 'string', format: 'date-time' });
      },
    }),
  );
  // A schema that holds itself, or has an id, refers within its own document.
  const name = `Part${Object.keys(components.schemas).length}`;
  const moved = text.replace(
    /"\$ref":"#(?:\/\$defs\/([^"]+))?"/g,
    (_match, part = '') => `"$ref":"#/components/schemas/${name}${part}"`,
  );
  const {
    $schema: _dialect,
    $defs = {},
    ...own
  }: Schema & { $defs?: Record<string, Schema> } = JSON.parse(moved);
  for (const [part, { id: _id, ...each }] of Object.entries($defs))
    components.add(name + part, each);
  return text.includes('"$ref":"#"') ? components.add(name, own) : own;
}

function entrySchema(entry: ShapeEntry, components: Components): Schema {
  if (entry.kind === 'field') return fieldSchema(entry.field);
  if (entry.kind !== 'association')
    return { count: { type: 'integer' }, matches: { type: 'boolean' }, computed: {} }[entry.kind];
  const other = entry.shape ? shapeSchema(entry.shape, components) : {};
  if (entry.holds === 'many') return { type: 'array', items: other };
  return entry.holds === 'one' ? other : orNull(other);
}

function shapeSchema({ model, entries }: ShapeInfo, components: Components): Schema {
  return components.add(
    `${model.name}Json`,
    objectOf(
      Object.fromEntries(entries.map((entry) => [entry.key, entrySchema(entry, components)])),
      entries.filter(({ isAlways }) => isAlways).map(({ key }) => key),
    ),
  );
}

function isModel(value: unknown): value is ModelClass<AnyModel> {
  return typeof value === 'function' && value.prototype instanceof Model;
}

export function contentSchema(content: unknown, components: Components): Schema {
  if (content instanceof z.ZodType) return zodSchema(content, 'output', components);
  const shape = describeJsonShape(content);
  if (shape) return shapeSchema(shape, components);
  if (isModel(content)) return recordSchema(content, components, false);
  if (Array.isArray(content))
    return { type: 'array', items: contentSchema(content[0], components) };
  if (typeof content !== 'object' || content === null)
    throw new SetupError(
      "In endpoints(), each of an endpoint's answers must be a Zod schema, a model, a jsonShape, or an array or an object of these.",
    );
  return objectOf(
    Object.fromEntries(
      Object.entries(content).map(([key, each]) => [key, contentSchema(each, components)]),
    ),
  );
}
