import { SetupError } from '../kernel/settings.ts';
import type { Association, HasMany, HasOne, ManyToMany } from './associations.ts';
import type { Column } from './column.ts';
import { datetime, integer } from './fields.ts';
import type { AnyRecord, RecordClass } from './record.ts';
import { RowRules } from './row_rules.ts';
import { Rules } from './rules.ts';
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

/** The columns that every table has, and that no input may set. */
export const STAMPS: Readonly<Record<string, Column>> = {
  id: integer({ required: true }),
  created_at: datetime({ required: true }),
  updated_at: datetime({ required: true }),
};

let count = 0;

/** What one model class declares. */
export class Definition {
  /** Tells it from others of the same table. */
  readonly id = ++count;
  readonly table: string;
  readonly fields: ReadonlyMap<string, Field>;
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
  /** Whether a rule could read an association that is loaded for it. */
  readonly hasReferences: boolean;
  /** The columns that JSON holds, with `id` first. */
  readonly inJson: string[];
  /** The columns that the table has. */
  readonly stored: string[];
  /** Whether none of them can hold much. */
  readonly isNarrow: boolean;
  readonly #labels: string[];
  readonly callbacks: Callback[] = [];
  /** The sets of columns that no two records may share. */
  readonly uniques: string[][] = [];
  rules = new Rules();
  rows = new RowRules();
  /** The references that a new record has to the current user, and that no client sets. */
  readonly owners = new Set<string>();

  constructor(table: string, fields: Fields) {
    this.table = table;
    this.fields = new Map(Object.entries(fields));
    for (const [name, field] of this.fields) {
      if (field.kind === 'column') this.columns.set(name, field);
      if (field.kind === 'column' && field.spec.role === 'secret') this.secrets.add(name);
      if (field.kind === 'belongsTo') this.columns.set(`${name}_id`, integer(field.options));
      if (field.kind === 'manyToMany' && !field.options.inverse) this.links.set(name, field);
    }
    for (const [name, column] of Object.entries(STAMPS)) this.columns.set(name, column);

    const names = [...this.fields.keys()];
    const ofType = (type: string): string[] =>
      this.shown.filter((name) => this.columns.get(name)?.type === type);
    this.ruled = names.filter(
      (name) =>
        (this.columns.has(this.columnName(name)) || this.links.has(name)) &&
        !this.secrets.has(name),
    );
    this.shown = this.ruled.filter((name) => !this.columns.get(name)?.spec.role);
    this.attachments = names.filter((name) => this.columns.get(name)?.type === 'attachment');
    this.hasReferences =
      this.links.size > 0 || [...this.fields.values()].some(({ kind }) => kind === 'belongsTo');
    this.stored = [...this.columns].flatMap(([name, { spec }]) =>
      spec.role === 'virtual' ? [] : name,
    );
    this.inJson = [...new Set(['id', ...this.columns.keys()])].filter(
      (name) => !this.column(name).spec.role,
    );
    this.isNarrow = this.stored.every((name) => !/^(text|json)$/.test(this.column(name).type));
    this.#labels = ofType('string').slice(0, 1);
  }

  /** A subclass adds to what it inherits, without changing its parent. */
  inherit(): Definition {
    const copy = new Definition(this.table, Object.fromEntries(this.fields));
    copy.callbacks.push(...this.callbacks);
    copy.uniques.push(...this.uniques);
    copy.rules = new Rules(this.rules);
    copy.rows = new RowRules(this.rows);
    for (const name of this.owners) copy.owners.add(name);
    return copy;
  }

  /** Takes a column's name or its field's. */
  columnName(name: string): string {
    return this.fields.get(name)?.kind === 'belongsTo' ? `${name}_id` : name;
  }

  /** The column that names a record on pages, its first string, if it has one. */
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
  const inherited = definitionOf(Object.getPrototypeOf(Class)).inherit();
  definitions.set(Class, inherited);
  return inherited;
}

export function targetOf<R extends AnyRecord>(
  association: Pick<Association, 'kind' | 'target'>,
): RecordClass<R> {
  const target: unknown = association.target();
  if (!isModelClass<R>(target))
    throw new SetupError(`${association.kind}(${association.target}) does not name a model.`);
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
      `${association.kind}(() => ${child.name}) needs { foreignKey }: name its column that refers to ${owner.table}.`,
    );
  return key;
}

/** The model that holds the links, if it is not a plain table. */
export function linkModelOf({ kind, options: { through } }: ManyToMany): RecordClass | undefined {
  return typeof through === 'string' ? undefined : targetOf({ kind, target: through });
}

export function linkTableOf(association: ManyToMany): string {
  const model = linkModelOf(association);
  return model ? definitionOf(model).table : String(association.options.through);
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
