import { z } from 'zod';
import { SetupError } from '../../kernel/settings.ts';
import { definitionOf, isModelClass, targetOf } from '../../model/definition.ts';
import { type Entry, isJsonShape, type JsonShape } from '../../model/json_shape.ts';
import { type Components, objectOf, orNull, type Schema } from './document.ts';
import { columnSchema, isAlwaysShown, recordSchema } from './model_schemas.ts';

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

function entrySchema({ model }: JsonShape, entry: Entry, components: Components): Schema {
  const definition = definitionOf(model);
  if (typeof entry === 'string') return columnSchema(definition.column(entry));
  if (typeof entry === 'function') return {};
  if (!('from' in entry)) return { type: 'count' in entry ? 'integer' : 'boolean' };
  const association = definition.association(entry.from);
  const other = isJsonShape(entry.as) ? shapeSchema(entry.as, components) : {};
  if (association.kind === 'hasMany' || association.kind === 'manyToMany')
    return { type: 'array', items: other };
  const isSure =
    association.kind === 'belongsTo' &&
    association.options.required &&
    definitionOf(targetOf(association)).rows.isEmpty;
  return isSure ? other : orNull(other);
}

function shapeSchema(shape: JsonShape, components: Components): Schema {
  const definition = definitionOf(shape.model);
  const isSure = (entry: Entry): boolean => {
    if (typeof entry === 'string') return isAlwaysShown(definition, entry);
    return typeof entry === 'object' && 'from' in entry
      ? isAlwaysShown(definition, entry.from)
      : typeof entry === 'object' && definition.rules.isEmpty;
  };
  return components.add(
    `${shape.model.name}Json`,
    objectOf(
      Object.fromEntries(
        shape.entries.map(([key, entry]) => [key, entrySchema(shape, entry, components)]),
      ),
      shape.entries.filter(([, entry]) => isSure(entry)).map(([key]) => key),
    ),
  );
}

export function contentSchema(content: unknown, components: Components): Schema {
  if (content instanceof z.ZodType) return zodSchema(content, 'output', components);
  if (isJsonShape(content)) return shapeSchema(content, components);
  if (isModelClass(content)) return recordSchema(content, components, false);
  if (Array.isArray(content))
    return { type: 'array', items: contentSchema(content[0], components) };
  if (typeof content !== 'object' || content === null)
    throw new SetupError(
      "An endpoint's answer takes a Zod schema, a model, a jsonShape, or a list or an object of these.",
    );
  return objectOf(
    Object.fromEntries(
      Object.entries(content).map(([key, each]) => [key, contentSchema(each, components)]),
    ),
  );
}
