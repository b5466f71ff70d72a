import type { z } from 'zod';
import type { FileRules } from '../storage/file_rules.ts';
import { readableOnAll, readableOnSome } from './access/field_checks.ts';
import { always, never } from './access/field_rules.ts';
import { type Definition, definitionOf, foreignKeyOf, targetOf } from './definition.ts';
import type { Cast, Column, ColumnType } from './fields/column.ts';
import { EnumColumn } from './fields/enums.ts';
import { layoutOf, MOST_ROWS } from './inside/layout.ts';
import type { AnyModel, ModelClass } from './model.ts';
import { Query } from './query/query.ts';
import type { Key } from './record.ts';
import { oneOfWith } from './relations/one_of.ts';
import { keyFrom } from './table/keys.ts';
import { dependentsOf } from './write/dependents.ts';

/**
 * The limits that a field's values must meet. `pattern` is left out if the field normalizes values
 * before it matches them.
 */
export interface FieldLimits {
  readonly minLength?: number | undefined;
  readonly maxLength?: number | undefined;
  readonly min?: unknown;
  readonly max?: unknown;
  readonly pattern?: RegExp | undefined;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
}

/**
 * Describes one field of a model, as `describeModel` returns it. Secret and virtual fields are not
 * described.
 *
 * @example
 * ```ts
 * function isSearchable(field: FieldInfo): boolean {
 *   return field.type === 'string' && field.readableOn() === 'all';
 * }
 *
 * const searchable = describeModel(Post).fields.filter(isSearchable);
 * ```
 */
export interface FieldInfo {
  /** The field's name in the model, such as `author`. */
  readonly name: string;
  /** The field's name in JSON and in forms, such as `author_id` or `tag_ids`. */
  readonly key: string;
  /** Whether the field is a plain column or an association. */
  readonly kind: 'column' | 'belongsTo' | 'manyToMany';
  /**
   * The column's type. An association has the type of the other model's id, and a `fieldType` has
   * the type that it is stored as.
   */
  readonly type: ColumnType;
  /**
   * The name of the field's `fieldType`, if it has one. Its values are strings or numbers, and may
   * differ from the stored ones.
   */
  readonly customType: string | undefined;
  /** The other model of an association. */
  readonly target: ModelClass | undefined;
  /** The `belongsToOneOf` that the field is a member of. Only one of `members` may be set. */
  readonly oneOf: { name: string; members: readonly string[]; isRequired: boolean } | undefined;
  /** The values of an `enumeration`. */
  readonly values: readonly string[] | undefined;
  /** Whether the field has the option `required`. */
  readonly isRequired: boolean;
  /**
   * Whether the value can be null. It cannot if the field is required, or if it stores something
   * else for a blank value, as a boolean does.
   */
  readonly isNullable: boolean;
  /** Whether the field has the option `default`. */
  readonly hasDefault: boolean;
  /** Whether comparisons ignore the case of the letters A to Z. */
  readonly ignoresCase: boolean;
  /** Whether the field has the option `databaseDefault`. */
  readonly hasDatabaseDefault: boolean;
  /** The limits on its values. A `fieldType` that converts its values to store them has none. */
  readonly limits: FieldLimits;
  /**
   * What a field of the type `attachment` accepts. With `isList` it is an `attachments` field, whose
   * value is a list of files.
   */
  readonly files: FileRules | undefined;
  /**
   * The `cast` schema of the field's `fieldType`, and whether its result is stored without
   * conversion.
   */
  readonly customCast: { schema: z.ZodType; isStoredAsIs: boolean } | undefined;
  /**
   * Whether the model or the database sets the field, so that no client can. That includes the id,
   * the timestamps and the fields with `isOwner` or `isSetByApp`.
   */
  readonly isAutomatic: boolean;
  /** Whether the model passes the field to `assignCurrentUser`. */
  readonly isOwner: boolean;
  /** Whether the model passes the field to `belongsToTenant`. */
  readonly isTenant: boolean;
  /** Whether it is a `sequence` field. */
  readonly isSequence: boolean;
  /** Whether it is a `slug` field. */
  readonly isSlug: boolean;
  /** Whether the model passes the field to `setByApp`, or it has `isTenant`, `isSequence` or `isSlug`. */
  readonly isSetByApp: boolean;
  /** Converts and validates one value. The result has either a `value` or a `problem`. */
  cast(input: unknown): Cast<unknown>;
  /**
   * Whether the current user may read this field on all, some or none of the records that they can
   * see.
   */
  readableOn(): 'all' | 'some' | 'none';
  /**
   * Whether the field's rules always allow this access, never allow it, or depend on the user or
   * the record.
   */
  permission(access: 'read' | 'write'): 'always' | 'never' | 'depends';
}

/** A `hasMany` with the option `inside`. */
export interface RowsInfo {
  /** The association's name, which is also its key in JSON. */
  readonly name: string;
  /** The model of the rows. */
  readonly target: ModelClass;
  /** The fields that a row has on a form: all but its parent and its position. */
  readonly fields: readonly FieldInfo[];
  /** The row's column that refers to its parent, such as `invoice_id`. */
  readonly parentKey: string;
  /** The row's column that holds its place in the list. */
  readonly position: string;
  /** The most rows that one record can have. */
  readonly most: number;
  /** As for a field. */
  permission: FieldInfo['permission'];
}

/**
 * The description of a model, as `describeModel` returns it.
 *
 * @example
 * ```ts
 * function csvHeader(info: ModelInfo): string {
 *   return info.fields.map((field) => field.key).join(',');
 * }
 * ```
 */
export interface ModelInfo {
  /** The name of the model's table in a query's SQL. */
  readonly table: string;
  /** The fields, in the order of the model's JSON. */
  readonly fields: readonly FieldInfo[];
  /** The associations whose records are rows inside this one. */
  readonly rows: readonly RowsInfo[];
  /** The models whose records are destroyed along with this one's, each with its foreign key. */
  readonly dependents: readonly { target: ModelClass; key: string }[];
  /** The fields that name a record on pages. */
  readonly labels: readonly string[];
  /** Whether the table has a primary key. */
  readonly hasKey: boolean;
  /** Whether the table has `created_at` and `updated_at`. */
  readonly hasTimestamps: boolean;
  /**
   * Whether the model has the option `existing`. Its table may then hold values that the fields
   * would reject.
   */
  readonly isExisting: boolean;
  /** Finds a field by its `name` or its `key`. */
  field(name: string): FieldInfo | undefined;
  /** Parses an id from a URL or a form. Returns `undefined` if it cannot be an id of this model. */
  parseKey(input: unknown): Key | undefined;
  /** Starts a query for all of the model's records. */
  query(): Query<AnyModel>;
}

function limitsOf({ options, spec, isText }: Column): FieldLimits {
  if (spec.custom && spec.toDatabase) return {};
  const option = (name: string): unknown => Reflect.get(options, name);
  const [minLength, format] = [option('minLength'), option('format')];
  return {
    minLength:
      typeof minLength === 'number' ? minLength : isText && options.required ? 1 : undefined,
    maxLength: Number.isFinite(spec.limit) ? spec.limit : undefined,
    min: option('min'),
    max: option('max'),
    pattern: format instanceof RegExp && !option('normalize') ? format : undefined,
    precision: spec.precision,
    scale: spec.scale,
  };
}

export function permissionOf(
  { rules }: Definition,
  access: 'read' | 'write',
  name: string,
): 'always' | 'never' | 'depends' {
  const tests = rules.for(access, name).map(({ test }) => test);
  if (tests.length === 0 || tests.includes(always)) return 'always';
  return tests.every((test) => test === never) ? 'never' : 'depends';
}

export function describeField(model: ModelClass, definition: Definition, name: string): FieldInfo {
  const [field, link] = [definition.fields.get(name), definition.links.get(name)];
  const key = link?.idsName ?? definition.columnName(name);
  const target = field && field.kind !== 'column' ? targetOf<AnyModel>(field) : undefined;
  const column = link && target ? definitionOf(target).column('id') : definition.column(key);
  const whole = oneOfWith(definition, name);
  return {
    name,
    key,
    kind: link ? 'manyToMany' : target ? 'belongsTo' : 'column',
    type: column.type,
    customType: column.spec.custom?.name,
    target,
    oneOf: whole && {
      name: whole[0],
      members: whole[1].members,
      isRequired: !!whole[1].options.required,
    },
    values: column instanceof EnumColumn ? column.values : undefined,
    isRequired: !link && !!column.options.required,
    isNullable: !link && !column.options.required && column.spec.blank === undefined,
    hasDefault: !link && column.options.default !== undefined,
    ignoresCase: !link && !!column.spec.ignoresCase,
    hasDatabaseDefault: !link && !!column.options.databaseDefault,
    limits: limitsOf(column),
    files: column.spec.files,
    customCast: column.spec.custom && {
      schema: column.spec.schema,
      isStoredAsIs: !column.spec.toDatabase,
    },
    permission: (access) =>
      name === 'id' && access === 'read' ? 'always' : permissionOf(definition, access, name),
    isAutomatic: definition.owners.has(name) || !definition.isAssignable(key, true),
    isOwner: definition.owners.has(name),
    isTenant: definition.tenant?.name === name,
    isSequence: definition.sequences.includes(name),
    isSlug: definition.slugs.includes(name),
    isSetByApp: definition.setByApp.has(name),
    cast: (input) => column.cast(input),
    readableOn: () =>
      !readableOnSome(model, name) ? 'none' : readableOnAll(model, name) ? 'all' : 'some',
  };
}

function describeRows(definition: Definition, name: string): RowsInfo {
  const layout = layoutOf<AnyModel>(definition, name);
  return {
    name,
    target: layout.model,
    fields: layout.fields.map((field) => describeField(layout.model, layout.definition, field)),
    parentKey: layout.key,
    position: layout.position,
    most: MOST_ROWS,
    permission: (access) => permissionOf(definition, access, name),
  };
}

const described = new WeakMap<object, ModelInfo>();

/**
 * Describes a model's table and fields, for code that has to work with any model. Call it after the
 * app's models have loaded, and not while a model is being defined.
 *
 * @example
 * ```ts
 * for (const field of describeModel(Post).fields)
 *   console.log(field.name, field.type, field.isRequired);
 * ```
 */
export function describeModel(model: ModelClass): ModelInfo {
  const known = described.get(model);
  if (known) return known;
  const definition = definitionOf(model);
  const names = [
    ...definition.inJson.map((key) => definition.fieldName(key)),
    ...definition.links.keys(),
  ];
  const fields = names.map((name) => describeField(model, definition, name));
  const byName = new Map(
    fields.flatMap((field) => [[field.name, field] as const, [field.key, field] as const]),
  );
  const info: ModelInfo = {
    table: definition.table,
    fields,
    rows: [...definition.inside.keys()].map((name) => describeRows(definition, name)),
    get dependents() {
      return dependentsOf(definition).map(([, field]) => ({
        target: targetOf<AnyModel>(field),
        key: foreignKeyOf(field, definition),
      }));
    },
    labels: definition.labelColumns(),
    hasKey: definition.hasKey,
    hasTimestamps: definition.hasTimestamps,
    isExisting: definition.mapping.isExisting,
    field: (name) => byName.get(name),
    parseKey: (input) => keyFrom(definition, input),
    query: () => new Query(model),
  };
  described.set(model, info);
  return info;
}
