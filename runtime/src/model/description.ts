import type { z } from 'zod';
import { readableOnAll, readableOnSome } from './access/field_checks.ts';
import { always, never } from './access/field_rules.ts';
import { type Definition, definitionOf, targetOf } from './definition.ts';
import type { Cast, Column, ColumnType } from './fields/column.ts';
import { EnumColumn } from './fields/enums.ts';
import type { AnyModel, ModelClass } from './model.ts';
import { Query } from './query/query.ts';
import type { Key } from './record.ts';
import { keyFrom } from './table/keys.ts';

/** What a field's values have to keep to. `pattern` is left out if values are normalized before they are matched. */
export interface FieldLimits {
  readonly minLength?: number | undefined;
  readonly maxLength?: number | undefined;
  readonly min?: unknown;
  readonly max?: unknown;
  readonly pattern?: RegExp | undefined;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
}

/** A field that pages and JSON show. Secret and virtual ones have no description. */
export interface FieldInfo {
  /** `author` */
  readonly name: string;
  /** In JSON and in forms: `author_id`, or `tag_ids`. */
  readonly key: string;
  readonly kind: 'column' | 'belongsTo' | 'manyToMany';
  /** For an association, that of the other model's id. For a type of `fieldType`, the one that it is stored as. */
  readonly type: ColumnType;
  /** The name of its `fieldType`. Its values are text or numbers, which need not be those that are stored. */
  readonly customType: string | undefined;
  readonly target: ModelClass | undefined;
  /** An enum's. */
  readonly values: readonly string[] | undefined;
  readonly isRequired: boolean;
  /** False also for a field that stores something else for a blank, as a boolean does. */
  readonly isNullable: boolean;
  readonly hasDefault: boolean;
  /** Whether values that differ only in the case of A to Z are equal. */
  readonly ignoresCase: boolean;
  readonly hasDatabaseDefault: boolean;
  /** None for a `fieldType` that converts its values to store them. */
  readonly limits: FieldLimits;
  /** The `cast` of its `fieldType`, and whether what that gives is stored as it is. */
  readonly customCast: { schema: z.ZodType; isStoredAsIs: boolean } | undefined;
  /** Whether the model or the database sets it, so that no client can: the id, a timestamp, or one of the next two. */
  readonly isAutomatic: boolean;
  /** Whether `assignCurrentUser` names it. */
  readonly isOwner: boolean;
  /** Whether `setByApp` names it. */
  readonly isSetByApp: boolean;
  /** Casts and checks one value. */
  cast(input: unknown): Cast<unknown>;
  /** Of the records that the current user can see, those of which they may read this field. */
  readableOn(): 'all' | 'some' | 'none';
  /** What its rules say for all users and records alike. */
  permission(access: 'read' | 'write'): 'always' | 'never' | 'depends';
}

export interface ModelInfo {
  /** What a query's SQL calls its table. */
  readonly table: string;
  /** In the order of its JSON. */
  readonly fields: readonly FieldInfo[];
  /** The fields that name a record on pages. */
  readonly labels: readonly string[];
  readonly hasKey: boolean;
  readonly hasTimestamps: boolean;
  /** Whether the table was made elsewhere, so that a stored value may be one that its field would not take. */
  readonly isExisting: boolean;
  /** By its name or its key. */
  field(name: string): FieldInfo | undefined;
  /** An id as a URL or a form has it. Gives nothing for what is no id of this model. */
  parseKey(input: unknown): Key | undefined;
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
  return {
    name,
    key,
    kind: link ? 'manyToMany' : target ? 'belongsTo' : 'column',
    type: column.type,
    customType: column.spec.custom?.name,
    target,
    values: column instanceof EnumColumn ? column.values : undefined,
    isRequired: !link && !!column.options.required,
    isNullable: !link && !column.options.required && column.spec.blank === undefined,
    hasDefault: !link && column.options.default !== undefined,
    ignoresCase: !link && !!column.spec.ignoresCase,
    hasDatabaseDefault: !link && !!column.options.databaseDefault,
    limits: limitsOf(column),
    customCast: column.spec.custom && {
      schema: column.spec.schema,
      isStoredAsIs: !column.spec.toDatabase,
    },
    permission: (access) =>
      name === 'id' && access === 'read' ? 'always' : permissionOf(definition, access, name),
    isAutomatic: definition.owners.has(name) || !definition.isAssignable(key, true),
    isOwner: definition.owners.has(name),
    isSetByApp: definition.setByApp.has(name),
    cast: (input) => column.cast(input),
    readableOn: () =>
      !readableOnSome(model, name) ? 'none' : readableOnAll(model, name) ? 'all' : 'some',
  };
}

const described = new WeakMap<object, ModelInfo>();

/** What a model declares, for code that works with any model. Call it once the app's models have loaded. */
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
