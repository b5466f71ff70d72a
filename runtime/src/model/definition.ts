import { type AliasedExpression, sql } from 'kysely';
import type { Row } from '../database/rows.ts';
import { secretFields } from '../kernel/logging.ts';
import { assertKeys, SetupError } from '../kernel/settings.ts';
import { Rules } from './access/field_rules.ts';
import { RowRules } from './access/row_rules.ts';
import { Scopes } from './access/scopes.ts';
import type { TenantKey } from './access/tenants.ts';
import { datetime, integer, text } from './fields/basic_types.ts';
import { type Column, MAPPING_OPTIONS } from './fields/column.ts';
import { ReferenceColumn } from './fields/reference_column.ts';
import { bothOf, type Condition } from './query/filter.ts';
import type { AnyRecord, Change, DestroyReplacement, RecordClass } from './record.ts';
import type { Association, HasMany, HasOne, ManyToMany } from './relations/associations.ts';
import { type OneOf, partOneOfs } from './relations/one_of.ts';
import { ExistingTable } from './table/existing_table.ts';
import { aliasFor, type TableMapping, type TableOptions } from './table/mapping.ts';
import { ownTable } from './table/own_table.ts';
import type { Field, Fields } from './types.ts';

export type CallbackName =
  | `${'before' | 'after'}${'Save' | 'Create' | 'Update' | 'Destroy'}`
  | 'beforeValidation'
  | 'validate'
  | 'afterCommit';

export interface Callback {
  name: CallbackName;
  run(record: AnyRecord): unknown;
}

/** The columns that a table has unless its model says otherwise. */
const STAMPS: Readonly<Record<string, Column>> = {
  id: integer({ required: true }),
  created_at: datetime({ required: true }),
  updated_at: datetime({ required: true }),
};

let count = 0;

/** What one model class declares. */
export class Definition {
  /** Tells it from others of the same table. */
  readonly id = ++count;
  /** What queries call the table. `mapping` has its name in the database. */
  readonly table: string;
  readonly options: TableOptions;
  readonly mapping: TableMapping;
  /** The columns that no input may set: the id, unless that is typed, and the timestamps. */
  readonly stamps: ReadonlySet<string>;
  readonly hasTimestamps: boolean;
  readonly hasKey: boolean;
  /** Whether no record of it can be written. */
  readonly isReadOnly: boolean;
  /** The fields that a list can have: the shown ones, the id and the timestamps. */
  readonly listed: string[];
  readonly fields: ReadonlyMap<string, Field>;
  /** The `belongsToOneOf` fields. `fields` has only their members. */
  readonly oneOfs: ReadonlyMap<string, OneOf>;
  /** By the name of the column: `author_id` for the field `author`. */
  readonly columns = new Map<string, Column>();
  readonly secrets = new Set<string>();
  /** The fields that access rules are about: not the secrets, and not what other records hold. */
  readonly ruled: string[];
  /** The fields that generic views show. */
  readonly shown: string[];
  readonly attachments: string[];
  /** The many-to-many associations that are its own to edit. */
  readonly links = new Map<string, ManyToMany>();
  /** The associations whose records are rows inside it. */
  readonly inside = new Map<string, HasMany>();
  /** Whether a rule could read an association that is loaded for it. */
  readonly hasReferences: boolean;
  /** The columns that JSON holds, with `id` first. */
  readonly inJson: string[];
  /** The columns that the table has. */
  readonly stored: string[];
  /** Whether none of them can hold much. */
  readonly isNarrow: boolean;
  readonly #labels: string[];
  readonly #subclasses: Definition[] = [];
  readonly callbacks: Callback[] = [];
  readonly listeners: ((changes: Change[]) => unknown)[] = [];
  readonly destroyReplacements: { replacement: DestroyReplacement; undo?: string }[] = [];
  /** The sets of columns that no two records may share. */
  readonly uniques: string[][] = [];
  rules = new Rules();
  rows = new RowRules();
  scopes = new Scopes();
  /** The references that a new record has to the current user, and that no client sets. */
  readonly owners = new Set<string>();
  /** The fields that the app's code sets, and no client. */
  readonly setByApp = new Set<string>();
  /** The fields that are numbered when a record is saved. */
  readonly sequences: string[];
  /** The fields that a save makes from another. */
  readonly slugs: string[];
  tenant: TenantKey | undefined;
  /** The names of its class and of the classes above that, by which it is translated. */
  classNames: readonly string[] = [];

  constructor(table: string, declared: Fields, options: TableOptions = {}) {
    const [fields, oneOfs] = partOneOfs(table, declared);
    this.oneOfs = oneOfs;
    assertKeys('model()', options, ['existing', 'key', 'timestamps', 'label', 'readOnly']);
    const { key = ['id'], timestamps = true, label } = options;
    const own = (name: string): Column | undefined =>
      fields[name]?.kind === 'column' ? fields[name] : undefined;
    const isExisting =
      Object.keys(options).some((name) => name !== 'label') ||
      'id' in fields ||
      Object.values(fields).some((field) =>
        MAPPING_OPTIONS.some((name) => name in field.options),
      ) ||
      aliasFor(table) !== table;
    this.table = aliasFor(table);
    this.options = options;
    this.hasTimestamps = timestamps;
    this.hasKey = key !== false;
    this.isReadOnly = options.readOnly === true || !this.hasKey;
    this.fields = new Map(Object.entries(fields));
    for (const [name, field] of this.fields) {
      if (field.kind === 'column') this.columns.set(name, field);
      if (field.kind === 'column' && field.spec.role === 'secret') {
        this.secrets.add(name);
        secretFields.add(name).add(field.options.column ?? name);
      }
      if (field.kind === 'belongsTo')
        this.columns.set(
          `${name}_id`,
          new ReferenceColumn(() => definitionOf(targetOf(field)).column('id'), field.options),
        );
      if (field.kind === 'manyToMany' && !field.options.inverse) this.links.set(name, field);
      if (field.kind === 'hasMany' && field.options.inside) this.inside.set(name, field);
    }
    const keyColumns = (key || []).map((name) => this.columnName(name));
    if (options.key !== undefined && 'id' in fields)
      throw new SetupError(
        `The model of ${table} has both a field named id and the option key. Rename the field, and give it the option { column: 'id' }.`,
      );
    if (options.key !== undefined) this.columns.set('id', this.#derivedId(keyColumns));
    const isTyped = own('id')?.options.required === true && !own('id')?.options.databaseDefault;
    this.stamps = new Set([
      ...(isTyped ? [] : ['id']),
      ...(timestamps ? ['created_at', 'updated_at'] : []),
    ]);
    for (const [name, column] of Object.entries(STAMPS))
      if (this.stamps.has(name) && !this.columns.has(name)) this.columns.set(name, column);

    const names = [...this.fields.keys()];
    // A reference's column is not asked for its type here, since the other model may not be there yet.
    const isVirtual = (name: string): boolean => own(name)?.spec.role === 'virtual';
    this.ruled = names.filter(
      (name) =>
        (this.columns.has(this.columnName(name)) ||
          this.links.has(name) ||
          this.inside.has(name)) &&
        !this.secrets.has(name) &&
        !this.stamps.has(name),
    );
    this.shown = this.ruled.filter((name) => !own(name)?.spec.role && !this.inside.has(name));
    this.listed = [
      ...new Set([
        ...(this.hasKey ? ['id'] : []),
        ...this.shown,
        ...(timestamps ? ['created_at', 'updated_at'] : []),
      ]),
    ];
    this.attachments = names.filter((name) => own(name)?.type === 'attachment');
    this.sequences = names.filter((name) => own(name)?.spec.isSequence);
    this.slugs = names.filter((name) => own(name)?.spec.slug);
    for (const name of [...this.sequences, ...this.slugs]) this.setByApp.add(name);
    this.hasReferences =
      this.links.size + this.inside.size > 0 ||
      [...this.fields.values()].some(({ kind }) => kind === 'belongsTo');
    this.stored = [...this.columns.keys()].filter((name) => !isVirtual(name));
    this.inJson = [...new Set(['id', ...this.columns.keys()])].filter(
      (name) => !own(name)?.spec.role && (this.hasKey || name !== 'id'),
    );
    this.isNarrow = this.stored.every(
      (name) => !/^(text|json|binary)$/.test(own(name)?.type ?? ''),
    );
    this.#labels = label
      ? [label].flat()
      : this.shown
          .filter((name) => own(name)?.type === 'string' && !this.slugs.includes(name))
          .slice(0, 1);
    const stray = this.#labels.find((name) => !(own(name) && this.shown.includes(name)));
    if (stray)
      throw new SetupError(
        `The label of ${table} has to be one of its columns, and not a secret one. "${stray}" is not.`,
      );
    this.mapping = isExisting
      ? new ExistingTable(table, this.columns, this.stored, keyColumns)
      : ownTable(table, this.stored);
  }

  #derivedId(key: readonly string[]): Column {
    const parts = key.map((name) => this.column(name));
    const [only] = parts;
    return new ReferenceColumn(() => (only && !this.mapping.hasEncodedKey ? only : text()), {
      required: true,
    });
  }

  /** False if no record can be written, or none by this user in the current tenant. */
  get takesWrites(): boolean {
    return !this.isReadOnly && !this.tenant?.isReadOnly;
  }

  /** Whether the row rules or a scope may keep some rows from the current user. */
  get isLimited(): boolean {
    return this.rows.areInForce || this.scopes.areInForce;
  }

  /** The rows that queries are held to now, unless that is all of them. */
  get limit(): Condition | undefined {
    return bothOf(this.scopes.limit, this.rows.limit);
  }

  /** What a query reads from, under this name. */
  source(alias: string = this.table): string | AliasedExpression<Row, string> {
    return this.mapping.source(alias);
  }

  /** A subclass adds to what it inherits, without changing its parent. */
  inherit(): Definition {
    const copy = new Definition(
      this.mapping.name,
      Object.fromEntries([...this.fields, ...this.oneOfs]),
      this.options,
    );
    copy.callbacks.push(...this.callbacks);
    copy.listeners.push(...this.listeners);
    copy.destroyReplacements.push(...this.destroyReplacements);
    copy.uniques.push(...this.uniques);
    copy.rules = new Rules(this.rules);
    copy.rows = new RowRules(this.rows);
    copy.scopes = new Scopes(this.scopes);
    for (const name of this.owners) copy.owners.add(name);
    for (const name of this.setByApp) copy.setByApp.add(name);
    if (this.tenant) copy.belongTo(this.tenant);
    this.#subclasses.push(copy);
    return copy;
  }

  /** Within a tenant, its reference is the same for every record, so pages leave it out. */
  belongTo(tenant: TenantKey): void {
    this.tenant = tenant;
    this.setByApp.add(tenant.name);
    for (const names of [this.shown, this.listed])
      if (names.includes(tenant.name)) names.splice(names.indexOf(tenant.name), 1);
  }

  /** A part adds to a model from outside, possibly after its subclasses have made their copies. */
  withSubclasses(): Definition[] {
    return [this, ...this.#subclasses.flatMap((each) => each.withSubclasses())];
  }

  /** Whether a request may set the column. */
  isAssignable(column: string, isNew: boolean): boolean {
    return this.isSettable(column, isNew) && !this.setByApp.has(this.fieldName(column));
  }

  /** Whether the app's code may. A typed id is given once. */
  isSettable(column: string, isNew: boolean): boolean {
    return (
      !this.stamps.has(column) &&
      !this.columns.get(column)?.options.readOnly &&
      (isNew || column !== 'id')
    );
  }

  /** Takes a column's name or its field's. */
  columnName(name: string): string {
    return this.fields.get(name)?.kind === 'belongsTo' ? `${name}_id` : name;
  }

  /** The columns that name a record on pages. */
  labelColumns(): readonly string[] {
    return this.#labels;
  }

  fieldName(column: string): string {
    return this.fields.has(column) || !column.endsWith('_id')
      ? column
      : column.slice(0, -'_id'.length);
  }

  column(name: string): Column {
    const column = this.columns.get(name);
    if (!column)
      throw new SetupError(
        `${this.table} has no column "${name}". It has: ${[...this.columns.keys()].join(', ')}.`,
      );
    return column;
  }

  association(name: string): Association {
    const field = this.fields.get(name);
    if (field && field.kind !== 'column') return field;
    throw new SetupError(`${this.table} has no association "${name}".`);
  }
}

const definitions = new WeakMap<object, Definition>();

export function define(Class: object, definition: Definition): void {
  definitions.set(Class, definition);
}

export function isModelClass<R extends AnyRecord>(value: unknown): value is RecordClass<R> {
  return (
    typeof value === 'function' &&
    (definitions.has(value) || isModelClass(Object.getPrototypeOf(value)))
  );
}

export function definitionOf(Class: object): Definition {
  const own = definitions.get(Class);
  if (own) return own;
  if (!isModelClass(Class))
    throw new SetupError("A model has to extend model('table', { …fields }).");
  const above = definitionOf(Object.getPrototypeOf(Class));
  const inherited = above.inherit();
  inherited.classNames = [Class.name, ...above.classNames];
  definitions.set(Class, inherited);
  return inherited;
}

export function targetOf<R extends AnyRecord>(
  association: Pick<Association, 'kind' | 'target'>,
): RecordClass<R> {
  const target: unknown = association.target();
  if (!isModelClass<R>(target))
    throw new SetupError(
      `${association.kind}(${association.target}) does not name a model. Pass a function that returns a model class, such as () => User.`,
    );
  return target;
}

/** The columns by which `child` belongs to the records of `table`. */
export function foreignKeys(child: RecordClass, table: string): string[] {
  return [...definitionOf(child).fields]
    .filter(
      ([, field]) => field.kind === 'belongsTo' && definitionOf(targetOf(field)).table === table,
    )
    .map(([name]) => `${name}_id`);
}

/** Of several references to the owner, the one that is named after its class. */
export function foreignKeyOf(association: HasMany | HasOne, owner: Definition): string {
  if (association.options.foreignKey) return association.options.foreignKey;
  const child = targetOf(association);
  const { fields } = definitionOf(child);
  const keys = foreignKeys(child, owner.table);
  const isNamesake = (key: string): boolean => {
    const field = fields.get(key.slice(0, -'_id'.length));
    return (
      field?.kind === 'belongsTo' &&
      `${targetOf(field).name}id`.toLowerCase().endsWith(key.replaceAll('_', ''))
    );
  };
  const key = keys.length === 1 ? keys[0] : keys.find(isNamesake);
  if (!key)
    throw new SetupError(
      `${association.kind}(() => ${child.name}) cannot tell which column of ${child.name} refers to ${owner.table}. Add a belongsTo to ${child.name}, or name the column with the option { foreignKey }.`,
    );
  return key;
}

/** The model that holds the links, if it is not a plain table. */
export function linkModelOf({ kind, options: { through } }: ManyToMany): RecordClass | undefined {
  return typeof through === 'string' ? undefined : targetOf({ kind, target: through });
}

export function linkTableOf(association: ManyToMany): string {
  const model = linkModelOf(association);
  return model ? definitionOf(model).table : aliasFor(String(association.options.through));
}

/** What a query reads an association's links from. */
export function linkSourceOf(
  association: ManyToMany,
  alias = linkTableOf(association),
): string | AliasedExpression<Row, string> {
  const { through, keys, columns = keys } = association.options;
  const model = linkModelOf(association);
  if (model) return definitionOf(model).source(alias);
  if (columns === keys && through === linkTableOf(association)) return `${through} as ${alias}`;
  return sql<Row>`(select ${sql.id(columns[0])} as ${sql.id(keys[0])}, ${sql.id(columns[1])} as ${sql.id(keys[1])} from ${sql.id(String(through))})`.as(
    alias,
  );
}

/** The field of the other model that says what this association says, and whose rules therefore count for it. */
export function counterpartOf(association: Association, owner: Definition): string | undefined {
  if (association.kind === 'belongsTo') return undefined;
  const other = definitionOf(targetOf(association));
  if (association.kind !== 'manyToMany') return other.fieldName(foreignKeyOf(association, owner));
  const mirrors = ([, link]: [string, ManyToMany]): boolean =>
    linkTableOf(link) === linkTableOf(association) &&
    link.options.keys[0] === association.options.keys[1];
  return association.options.inverse && [...other.links].find(mirrors)?.[0];
}
