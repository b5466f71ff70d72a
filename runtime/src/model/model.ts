import { type InspectOptions, inspect } from 'node:util';
import type { Row } from '../database/rows.ts';
import { humanize } from '../kernel/text/words.ts';
import {
  demand,
  isDisplayed,
  permits,
  permitsAny,
  permitsDestroying,
} from './access/field_checks.ts';
import type { RuleTest } from './access/field_rules.ts';
import { type Access, always, type RuleFields, type RuleOptions } from './access/field_rules.ts';
import { inheritRowRules, rowRuleMaker } from './access/row_rule_declaration.ts';
import { declareSetByApp } from './access/set_by_app.ts';
import { assignTogether } from './accessors.ts';
import { type CallbackName, definitionOf } from './definition.ts';
import { Errors, ValidationError } from './errors.ts';
import { isBlank } from './fields/column.ts';
import { jsonValue } from './fields/form_text.ts';
import type { Direction } from './query/expressions.ts';
import { loadForRules, preload } from './query/lookups.ts';
import { type ColumnName, type ConditionsOf, type Path, Query, type Where } from './query/query.ts';
import { COUNT_PREFIX } from './query/results.ts';
import type { Key, RecordClass } from './record.ts';
import { editLinks } from './relations/edit_links.ts';
import { Stateful, stateOf } from './state.ts';
import type { ModelTypes, NestedPath } from './types.ts';
import { assignInput, fillFromParams } from './write/assignment.ts';
import { destroyRecord } from './write/destroy.ts';
import { findOrCreate } from './write/find_or_create.ts';
import { saveRecord } from './write/save.ts';
import { validateRecord } from './write/validation.ts';

export interface ModelClass<R extends AnyModel = AnyModel> extends RecordClass<R> {}
export type AccessTest<R extends AnyModel = Model> = RuleTest<R>;
/** As apps import it. */
export type NumberedClass<R extends AnyModel = Model> = ModelClass<R>;
export type ModelQuery<R extends AnyModel = Model> = Query<R>;

type Registrar = <R extends AnyModel>(this: ModelClass<R>, run: (record: R) => unknown) => void;

function registrar(name: CallbackName): Registrar {
  return function register(run) {
    definitionOf(this).callbacks.push({ name, run });
  };
}

type RuleMaker = <R extends AnyModel>(
  this: ModelClass<R>,
  fields: RuleFields<R>,
  options: RuleOptions<NoInfer<R>>,
) => void;

function ruleMaker(...accesses: Access[]): RuleMaker {
  return function add(fields, options) {
    const definition = definitionOf(this);
    const names: readonly string[] =
      fields === 'all' ? [] : typeof fields === 'string' ? [fields] : fields;
    for (const name of names) if (!definition.fields.has(name)) definition.column(name);
    const covered = fields === 'all' ? 'all' : names.map((name) => definition.fieldName(name));
    for (const access of accesses) definition.rules.add(this, access, covered, options);
  };
}

/** A record with any kind of key. Plain `Model` is one whose id is a number. */
export type AnyModel = Model<Key>;

/** What every model can do. A model extends `model(table, fields)`, which extends this. */
export class Model<Id extends Key = number> extends Stateful {
  /** For the type checker only. */
  declare readonly $types: ModelTypes;
  declare readonly id: Id;
  declare readonly created_at: Date;
  declare readonly updated_at: Date;
  #errors: Errors | undefined;

  constructor() {
    super(definitionOf(new.target));
  }

  static readonly beforeValidation = registrar('beforeValidation');
  /** Adds a check of your own: `this.validate((post) => post.errors.add('title', 'is too dull'))`. */
  static readonly validate = registrar('validate');
  static readonly beforeSave = registrar('beforeSave');
  static readonly beforeCreate = registrar('beforeCreate');
  static readonly beforeUpdate = registrar('beforeUpdate');
  static readonly beforeDestroy = registrar('beforeDestroy');
  static readonly afterSave = registrar('afterSave');
  static readonly afterCreate = registrar('afterCreate');
  static readonly afterUpdate = registrar('afterUpdate');
  static readonly afterDestroy = registrar('afterDestroy');
  /** After a save or destroy is committed. The others run inside its transaction, which a throw undoes. */
  static readonly afterCommit = registrar('afterCommit');

  /** `this.letRead(['title'], { if: always })`. A field with rules is open when any of them passes. */
  static readonly letRead = ruleMaker('read');
  static readonly letWrite = ruleMaker('write');
  static readonly letAccess = ruleMaker('read', 'write');

  /** `this.letSee((user) => ({ user_id: user.id }))`. A user sees the rows that any of these rules gives, and no others. */
  static readonly letSee = rowRuleMaker('see');
  /** The rows that a user may create, edit and destroy. Without it, those that `letSee` gives to users. */
  static readonly letChange = rowRuleMaker('change');

  /** A user sees and changes a row only if they may do so with the record that it belongs to. */
  static inheritRowRules<R extends AnyModel>(
    this: ModelClass<R>,
    reference: R['$types']['association'],
  ): void {
    inheritRowRules(this, reference);
  }

  /** A new record's reference is to whoever is logged in. No form shows it, and `fill` leaves it alone. */
  static assignCurrentUser<R extends AnyModel>(
    this: ModelClass<R>,
    reference: R['$types']['association'],
  ): void {
    const definition = definitionOf(this);
    definition.column(`${reference}_id`);
    definition.owners.add(reference);
  }

  /** `this.setByApp('status')`. Pages and JSON show these fields, the app's code sets them, and `fill` leaves them alone. */
  static setByApp<R extends AnyModel>(
    this: ModelClass<R>,
    ...fields: R['$types']['field'][]
  ): void {
    declareSetByApp(this, fields);
  }

  /** The fields that generic views show. It is about interest, not secrecy. */
  static letDisplay<R extends AnyModel>(
    this: ModelClass<R>,
    fields: RuleFields<R>,
    options: RuleOptions<NoInfer<R>> = { if: always },
  ): void {
    ruleMaker('display').call<ModelClass<R>, [RuleFields<R>, RuleOptions<R>], void>(
      this,
      fields,
      options,
    );
  }

  /** No two records may agree in all of these. It needs a unique index too, which settles races. */
  static uniqueTogether<R extends AnyModel>(
    this: ModelClass<R>,
    ...fields: (R['$types']['field'] | ColumnName<R>)[]
  ): void {
    const definition = definitionOf(this);
    const columns = fields.map((name) => definition.columnName(name));
    for (const name of columns) definition.column(name);
    definition.uniques.push(columns);
  }

  static query<R extends AnyModel>(this: ModelClass<R>): Query<R> {
    return new Query(this);
  }

  static all<R extends AnyModel>(this: ModelClass<R>): Promise<R[]> {
    return new Query(this).all();
  }

  static find<R extends AnyModel>(this: ModelClass<R>, id: unknown): Promise<R> {
    return new Query(this).find(id);
  }

  static findBy<R extends AnyModel>(
    this: ModelClass<R>,
    conditions: ConditionsOf<NoInfer<R>>,
  ): Promise<R | undefined> {
    return new Query(this).where(conditions).first();
  }

  /** Throws RecordNotFound, which is a 404. */
  static findByOrThrow<R extends AnyModel>(
    this: ModelClass<R>,
    conditions: ConditionsOf<NoInfer<R>>,
  ): Promise<R> {
    return new Query(this).where(conditions).firstOrThrow();
  }

  /** The record with these values, which is created with them and `more` if there is none. Throws ValidationError. */
  static findOrCreateBy<R extends AnyModel>(
    this: ModelClass<R>,
    values: NoInfer<R>['$types']['input'] & ConditionsOf<NoInfer<R>>,
    more: NoInfer<R>['$types']['input'] = {},
  ): Promise<R> {
    return findOrCreate(new Query(this).where(values), { ...more, ...values });
  }

  static where<R extends AnyModel>(this: ModelClass<R>, ...where: Where<NoInfer<R>>): Query<R> {
    return new Query(this).where(...where);
  }

  static order<R extends AnyModel>(
    this: ModelClass<R>,
    column: ColumnName<R>,
    direction?: Direction,
  ): Query<R> {
    return new Query(this).order(column, direction);
  }

  static preload<R extends AnyModel>(this: ModelClass<R>, ...paths: Path<NoInfer<R>>[]): Query<R> {
    return new Query(this).preload(...paths);
  }

  static count(this: ModelClass): Promise<number> {
    return new Query(this).count();
  }

  /** A new record, not yet saved. */
  static build<R extends AnyModel>(this: ModelClass<R>, input: R['$types']['input'] = {}): R {
    return new this().assign(input);
  }

  /** Builds and saves. Throws ValidationError. */
  static create<R extends AnyModel>(
    this: ModelClass<R>,
    input: R['$types']['input'] = {},
  ): Promise<R> {
    return new this().update(input);
  }

  get errors(): Errors<this['$types']['field']> {
    this.#errors ??= new Errors();
    return this.#errors;
  }

  get isNew(): boolean {
    return stateOf(this).row === undefined;
  }

  hasChanged(column: this['$types']['column']): boolean {
    demand(this, 'read', column);
    return stateOf(this).hasChanged(column);
  }

  /** Without a field: whether any is. */
  isReadable(field?: this['$types']['field']): boolean {
    return field ? permits(this, 'read', field) : permitsAny(this, 'read');
  }

  /** Without a field: whether any is, which is what creating or editing the record takes. */
  isWritable(field?: this['$types']['field']): boolean {
    return field ? permits(this, 'write', field) : permitsAny(this, 'write');
  }

  isDisplayed(field: this['$types']['field']): boolean {
    return isDisplayed(this, field);
  }

  /** It takes the right to write every field, except those that the app sets. */
  isDestroyable(): boolean {
    return permitsDestroying(this);
  }

  assign(input: this['$types']['input']): this {
    assignTogether(this, () => assignInput(this, input));
    return this;
  }

  /** Assigns what a client sent: the fields in `only`, or all. Unknown keys, `id` and the timestamps are ignored. */
  fill(params: Row, only?: readonly this['$types']['field'][]): this {
    assignTogether(this, () => fillFromParams(this, params, only));
    return this;
  }

  /** Fills `errors`. */
  isValid(): Promise<boolean> {
    return validateRecord(this);
  }

  /** Returns false, with the reasons in `errors`, if the record is not valid. */
  save(): Promise<boolean> {
    return saveRecord(this);
  }

  /** Throws ValidationError. */
  async saveOrThrow(): Promise<this> {
    if (await this.save()) return this;
    throw new ValidationError(this.errors);
  }

  /** Assigns and saves. Throws ValidationError. */
  async update(input: this['$types']['input']): Promise<this> {
    return this.assign(input).saveOrThrow();
  }

  /** Links these records, or ids, at once. Those that are linked already stay so. Throws ValidationError. */
  addLinks(association: this['$types']['link'], ...others: (AnyModel | Key)[]): Promise<void> {
    return editLinks(this, association, 'add', others);
  }

  removeLinks(association: this['$types']['link'], ...others: (AnyModel | Key)[]): Promise<void> {
    return editLinks(this, association, 'remove', others);
  }

  /** What `withCount` counted. */
  countOf(association: this['$types']['association']): number {
    const count = stateOf(this).row?.[COUNT_PREFIX + association];
    if (count === undefined)
      throw new Error(
        `${association} is not counted. Use .withCount('${association}') on the query.`,
      );
    demand(this, 'read', association);
    return Number(count);
  }

  /** What `modify` selected under this name. */
  extraValue(name: string): unknown {
    const { row = {}, definition } = stateOf(this);
    if (definition.columns.has(name) || name.startsWith('_') || !Object.hasOwn(row, name))
      throw new TypeError(
        `The query selected no "${name}" beside the fields of ${this.constructor.name}.`,
      );
    return row[name];
  }

  /** Throws RecordInUse if other records refer to this one. */
  destroy(): Promise<void> {
    return destroyRecord(this);
  }

  /** Reads the record again, and forgets its changes and its loaded associations. */
  async reload(): Promise<this> {
    const state = stateOf(this);
    const Class: ModelClass = Object.getPrototypeOf(this).constructor;
    const fresh = stateOf(await new Query(Class).find(state.row?.id));
    state.reset(fresh.row);
    state.readOnlyFor = fresh.readOnlyFor;
    state.loaded.clear();
    await loadForRules([this]);
    return this;
  }

  /** `(await post.load('author')).author`. It also loads what the record's field rules read. For many records, preload instead. */
  async load(
    ...paths: (this['$types']['association'] | NestedPath<this['$types']['related']>)[]
  ): Promise<this> {
    await preload([this], paths);
    await loadForRules([this]);
    return this;
  }

  toJSON(): Row;
  toJSON(key?: unknown): Row {
    const state = stateOf(this);
    // JSON.stringify passes a key, and needs no Dates.
    const needsDates = typeof key !== 'string';
    const json: Row = {};
    for (const name of state.definition.inJson)
      if (permits(this, 'read', name))
        json[name] = (!needsDates && state.stampText(name)) || jsonValue(state.peek(name));
    for (const [name, { idsName }] of state.definition.links) {
      const ids = state.links.get(name)?.ids ?? state.linkedIds(name);
      if (ids && permits(this, 'read', name)) json[idsName] = ids;
    }
    return json;
  }

  /** How pages name the record: by its label, or else its first string field. */
  override toString(): string {
    const state = stateOf(this);
    const words = state.definition
      .labelColumns()
      .filter((name) => permits(this, 'read', name))
      .map((name) => (isBlank(state.stored(name)) ? state.read(name) : state.stored(name)))
      .filter((text) => !isBlank(text));
    return (
      words.join(' ') ||
      `${humanize(this.constructor.name)}${state.definition.hasKey ? ` #${this.id}` : ''}`
    );
  }

  [inspect.custom](_depth: number, options: InspectOptions): string {
    return `${this.constructor.name} ${inspect(this.toJSON(), options)}`;
  }
}
