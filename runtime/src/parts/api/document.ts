import { isDeepStrictEqual } from 'node:util';

// The parts of OpenAPI 3.1 that are written here.

/** A JSON Schema. */
export interface Schema {
  $ref?: string;
  type?: string | string[];
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  enum?: readonly unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  [keyword: string]: unknown;
}

/** OpenAPI's Parameter Object. */
export interface Parameter {
  name: string;
  in: 'path' | 'query' | 'header';
  required?: boolean;
  description?: string;
  schema: Schema;
}

export type Contents = Record<string, { schema: Schema }>;

/** OpenAPI's Response Object. */
export interface Response {
  description: string;
  headers?: Record<string, { description: string; schema: Schema }>;
  content?: Contents;
}

/** OpenAPI's Operation Object, which describes one method on one path. */
export interface Operation {
  operationId: string;
  tags: string[];
  summary: string;
  description?: string;
  security: Record<string, string[]>[];
  parameters: Parameter[];
  requestBody?: { required: boolean; content: Contents };
  responses: Record<string, Response>;
}

/** What an action says of itself. The rest follows from its route and its filters. */
export type Outline = Pick<
  Operation,
  'summary' | 'description' | 'parameters' | 'requestBody' | 'responses'
>;

/** An OpenAPI 3.1 document. Its properties mean what the OpenAPI specification says. */
export interface OpenApi {
  openapi: '3.1.0';
  info: { title: string; version: string; [more: string]: unknown };
  servers: { url: string }[];
  tags: { name: string; description: string }[];
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema>; securitySchemes: Record<string, object> };
}

export function asJson(schema: Schema): Contents {
  return { 'application/json': { schema } };
}

export function objectOf(
  properties: Record<string, Schema>,
  required = Object.keys(properties),
): Schema {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

export function orNull(schema: Schema): Schema {
  if (Object.keys(schema).length === 0) return schema;
  if (!schema.type) return { anyOf: [schema, { type: 'null' }] };
  return {
    ...schema,
    type: [schema.type, 'null'].flat(),
    ...(schema.enum && { enum: [...schema.enum, null] }),
  };
}

/** The named schemas of one description. */
export class Components {
  readonly schemas: Record<string, Schema> = {};

  /** Another schema of the same name gets a number. */
  add(wanted: string, schema: Schema): Schema {
    let name = wanted;
    for (
      let number = 2;
      Object.hasOwn(this.schemas, name) && !isDeepStrictEqual(this.schemas[name], schema);
      number += 1
    )
      name = wanted + number;
    this.schemas[name] = schema;
    return { $ref: `#/components/schemas/${name}` };
  }
}
