import { definitionOf, isModelClass, targetOf } from './definition.ts';
import { describeModel, type FieldInfo, permissionOf } from './description.ts';
import { type Entry, isJsonShape } from './json_shape.ts';
import type { AnyModel, ModelClass } from './model.ts';

/**
 * Describes one key in the JSON of a `jsonShape`. `kind` says where its value comes from.
 * `isAlways` is true if no access rule can leave the key out.
 *
 * @example
 * ```ts
 * function typeOf(entry: ShapeEntry): string {
 *   return entry.kind === 'field' ? entry.field.type : entry.kind;
 * }
 * ```
 */
export type ShapeEntry = { key: string; isAlways: boolean } & (
  | { kind: 'field'; field: FieldInfo }
  | { kind: 'association'; holds: 'one' | 'one or null' | 'many'; shape: ShapeInfo | undefined }
  | { kind: 'count' | 'matches' | 'computed' }
);

/**
 * The description of a `jsonShape`, as `describeJsonShape` returns it.
 *
 * @example
 * ```ts
 * function requiredKeys(shape: ShapeInfo): string[] {
 *   return shape.entries.filter((entry) => entry.isAlways).map((entry) => entry.key);
 * }
 * ```
 */
export interface ShapeInfo {
  /** The model whose records the shape serializes. */
  readonly model: ModelClass;
  /** One entry for each key of the JSON, in order. */
  readonly entries: readonly ShapeEntry[];
}

function describeEntry(model: ModelClass, key: string, entry: Entry): ShapeEntry {
  const definition = definitionOf(model);
  const field = typeof entry === 'string' && describeModel(model).field(entry);
  if (field) return { key, kind: 'field', field, isAlways: field.permission('read') === 'always' };
  if (typeof entry !== 'object') return { key, kind: 'computed', isAlways: false };
  if (!('from' in entry))
    return {
      key,
      kind: 'count' in entry ? 'count' : 'matches',
      isAlways: definition.rules.isEmpty,
    };
  if (definition.oneOfs.has(entry.from)) return { key, kind: 'computed', isAlways: false };
  const association = definition.association(entry.from);
  const isMany = association.kind === 'hasMany' || association.kind === 'manyToMany';
  const { rows, scopes } = definitionOf(targetOf(association));
  const isSure =
    association.kind === 'belongsTo' &&
    association.options.required &&
    rows.isEmpty &&
    scopes.isEmpty;
  return {
    key,
    kind: 'association',
    holds: isMany ? 'many' : isSure ? 'one' : 'one or null',
    shape: describeJsonShape(entry.as),
    isAlways: permissionOf(definition, 'read', entry.from) === 'always',
  };
}

/**
 * Lists the keys that a `jsonShape` produces, for example to document an API. Returns `undefined`
 * if the value is not a shape.
 *
 * @example
 * ```ts
 * const shape = describeJsonShape(jsonShape(Post, ['id', 'title']));
 * shape?.entries.map((entry) => entry.key); // ['id', 'title']
 * ```
 */
export function describeJsonShape(value: unknown): ShapeInfo | undefined {
  if (!isJsonShape(value) || !isModelClass<AnyModel>(value.model)) return undefined;
  const { model, entries } = value;
  return { model, entries: entries.map(([key, entry]) => describeEntry(model, key, entry)) };
}
