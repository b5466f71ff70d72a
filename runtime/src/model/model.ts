import { type InspectOptions, inspect } from 'node:util';
import type { Row } from '../database/rows.ts';
import { hasLanguages } from '../kernel/language/languages.ts';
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
import { belongToTenant } from './access/tenant_declaration.ts';
import { assignTogether } from './accessors.ts';
import { type CallbackName, definitionOf } from './definition.ts';
import { type Errors, ValidationError } from './errors.ts';
import { isBlank } from './fields/column.ts';
import { jsonValue } from './fields/form_text.ts';
import { errorsFor } from './full_messages.ts';
import { rowsToSave } from './inside/entries.ts';
import { saveWithRows } from './inside/save.ts';
import { modelWords } from './names.ts';
import type { Direction } from './query/expressions.ts';
import { loadForRules, preload } from './query/lookups.ts';
import { type ColumnName, type ConditionsOf, type Path, Query, type Where } from './query/query.ts';
import { COUNT_PREFIX } from './query/results.ts';
import type { Key, RecordClass } from './record.ts';
import { editLinks } from './relations/edit_links.ts';
import { withMembers } from './relations/one_of.ts';
import { Stateful, stateOf } from './state.ts';
import type { ModelTypes, NestedPath } from './types.ts';
import { assignInput, fillFromParams } from './write/assignment.ts';
import { destroyRecord } from './write/destroy.ts';
import { findOrCreate } from './write/find_or_create.ts';
import { saveRecord } from './write/save.ts';
import { validateRecord } from './write/validation.ts';

export interface ModelClass<R extends AnyModel = AnyModel> extends RecordClass<R> {}
/**
 * The test of a field rule, as `letRead`, `letWrite` and `letAccess` take it. It receives the
 * record and the current user, who is `undefined` for a visitor, and grants access by returning a
 * truthy value. Use this type for a test that several rules share.
 *
 * @example
 * ```ts
 * const isAuthor: AccessTest<Post> = (post, user) => post.user_id === user?.id;
 *
 * Post.letWrite(['title', 'body'], { if: isAuthor });
 * ```
 */
export type AccessTest<R extends AnyModel = Model> = RuleTest<R>;
/**
 * The type of a model class, for code that works with more than one model. `R` is the type of its
 * records.
 *
 * @example
 * ```ts
 * function fieldNames(model: ModelClass): string[] {
 *   return describeModel(model).fields.map((field) => field.name);
 * }
 *
 * fieldNames(Post);
 * ```
 */
export type NumberedClass<R extends AnyModel = Model> = ModelClass<R>;
/**
 * A database query for the records of one model. Start one with `Post.query()`, `Post.where()`,
 * `Post.order()` or `Post.preload()`.
 *
 * Methods such as `where` and `limit` return a new query and leave the original unchanged. Nothing
 * runs until you call a method that returns a promise, such as `all` or `count`. Every query obeys
 * the model's access rules.
 *
 * @example
 * ```ts
 * function published(): Query<Post> {
 *   return Post.where({ published: true }).order('published_at', 'desc');
 * }
 *
 * const latest = await published().preload('user').limit(10).all();
 * const total = await published().count();
 * ```
 */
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
    const names = withMembers(
      definition,
      fields === 'all' ? [] : typeof fields === 'string' ? [fields] : fields,
    );
    for (const name of names) if (!definition.fields.has(name)) definition.column(name);
    const covered = fields === 'all' ? 'all' : names.map((name) => definition.fieldName(name));
    for (const access of accesses) definition.rules.add(this, access, covered, options);
  };
}

/**
 * A record of any model, whether its id is a number or a string. The plain type `Model` only covers
 * records with numeric ids.
 *
 * @example
 * ```ts
 * function logLabel(record: AnyModel): string {
 *   return `${record.constructor.name} ${record.id}`;
 * }
 * ```
 */
export type AnyModel = Model<Key>;

/**
 * The class that all models inherit from. Its static methods find records and declare validations,
 * callbacks and access rules. Its instance methods change, save and destroy one record.
 *
 * Do not extend it directly: extend `model(table, fields)`. Declare validations, callbacks and
 * rules in the `static` block of your class.
 *
 * @example
 * ```ts
 * async function destroyIfAllowed(record: Model): Promise<void> {
 *   if (record.isDestroyable()) await record.destroy();
 * }
 *
 * await destroyIfAllowed(await Post.find(1));
 * ```
 */
export class Model<Id extends Key = number> extends Stateful {
  /** @internal For the type checker only. */
  declare readonly $types: ModelTypes;
  /** The primary key. A new record gets it when it is saved. */
  declare readonly id: Id;
  /** When the record was first saved. */
  declare readonly created_at: Date;
  /** When the record was last changed. */
  declare readonly updated_at: Date;
  #errors: Errors | undefined;

  constructor() {
    super(definitionOf(new.target));
  }

  /**
   * Registers a callback that runs before the record is validated, for example to fill in a value.
   * Like all callbacks, it may be asynchronous.
   */
  static readonly beforeValidation = registrar('beforeValidation');
  /**
   * Registers a validation of your own, which runs after the checks of the fields. It makes the
   * record invalid by adding a message to `errors`.
   *
   * @example
   * ```ts
   * class Booking extends model('bookings', { starts_on: date(), ends_on: date() }) {
   *   static {
   *     this.validate(({ starts_on, ends_on, errors }) => {
   *       if (starts_on && ends_on && ends_on < starts_on)
   *         errors.add('ends_on', 'is before the start');
   *     });
   *   }
   * }
   * ```
   */
  static readonly validate = registrar('validate');
  /**
   * Registers a callback that runs after validation, before the record is inserted or updated. It
   * runs inside the save's transaction, so throwing an error cancels the save.
   *
   * @example
   * ```ts
   * Post.beforeSave((post) => {
   *   if (post.published) post.published_at ??= new Date();
   * });
   * ```
   */
  static readonly beforeSave = registrar('beforeSave');
  /**
   * Registers a callback that runs before a new record is inserted, after the `beforeSave`
   * callbacks.
   */
  static readonly beforeCreate = registrar('beforeCreate');
  /**
   * Registers a callback that runs before a saved record is updated, after the `beforeSave`
   * callbacks.
   */
  static readonly beforeUpdate = registrar('beforeUpdate');
  /**
   * Registers a callback that runs before the record is destroyed. Throwing an error cancels the
   * destroy.
   */
  static readonly beforeDestroy = registrar('beforeDestroy');
  /**
   * Registers a callback that runs after the record is inserted or updated. It runs inside the
   * save's transaction, so throwing an error rolls the save back.
   */
  static readonly afterSave = registrar('afterSave');
  /**
   * Registers a callback that runs after a new record is inserted, before the `afterSave`
   * callbacks.
   */
  static readonly afterCreate = registrar('afterCreate');
  /**
   * Registers a callback that runs after a saved record is updated, before the `afterSave`
   * callbacks.
   */
  static readonly afterUpdate = registrar('afterUpdate');
  /** Registers a callback that runs after the record is deleted, inside the same transaction. */
  static readonly afterDestroy = registrar('afterDestroy');
  /**
   * Registers a callback that runs once a save or a destroy has been committed. Use it for work
   * that cannot be rolled back, such as calling another service.
   */
  static readonly afterCommit = registrar('afterCommit');

  /**
   * Adds a field rule that says who may read these fields. A field with no rule is open to
   * everyone. A field with rules is open if at least one of them passes. Reading a closed field
   * throws `SecurityViolation`, and pages and JSON leave it out.
   *
   * @example
   * ```ts
   * User.letRead('email', { if: (record, user) => record.id === user?.id });
   * ```
   */
  static readonly letRead = ruleMaker('read');
  /**
   * Adds a field rule that says who may change these fields. Rules combine as they do for
   * `letRead`.
   */
  static readonly letWrite = ruleMaker('write');
  /** Adds a field rule for both reading and changing these fields. */
  static readonly letAccess = ruleMaker('read', 'write');

  /**
   * Adds a row rule that says which records a user may see. The function returns conditions as
   * `where` takes them, a query, `true` for every record or `false` for none.
   *
   * Once a model has such rules, every query finds only the records that match at least one of
   * them. A rule gives nothing to a visitor who is not logged in, unless you pass
   * `{ visitors: true }`.
   *
   * @example
   * ```ts
   * Post.letSee((user) => ({ user_id: user.id }));
   * Post.letSee(() => ({ published: true }), { visitors: true });
   * ```
   */
  static readonly letSee = rowRuleMaker('see');
  /**
   * Adds a row rule that says which records a user may create, edit and destroy. If a model has no
   * such rule, users may change the records that the `letSee` rules give them, not counting the
   * rules for visitors.
   *
   * @example
   * ```ts
   * Post.letChange((user) => user.admin || { user_id: user.id });
   * ```
   */
  static readonly letChange = rowRuleMaker('change');

  /**
   * Applies the row rules of a parent record. A user may then see or change a record only if they
   * may do the same with the record that it belongs to.
   *
   * @example
   * ```ts
   * Comment.inheritRowRules('post');
   * ```
   */
  static inheritRowRules<R extends AnyModel>(
    this: ModelClass<R>,
    reference: R['$types']['association'],
  ): void {
    inheritRowRules(this, reference);
  }

  /**
   * Sets this `belongsTo` field of each new record to the logged-in user. Forms do not show the
   * field, and `fill` ignores it.
   *
   * @example
   * ```ts
   * Post.assignCurrentUser('user');
   * ```
   */
  static assignCurrentUser<R extends AnyModel>(
    this: ModelClass<R>,
    reference: R['$types']['association'],
  ): void {
    const definition = definitionOf(this);
    definition.column(`${reference}_id`);
    definition.owners.add(reference);
  }

  /**
   * Makes each record belong to one tenant, through the `belongsTo` field that has the name of a
   * `tenancy`. Every query and write is then limited to the current tenant, and throws if there is
   * none. A new record gets the current tenant, and no client can set or change it.
   *
   * @example
   * ```ts
   * class Team extends model('teams', { name: string() }) {}
   *
   * class Invoice extends model('invoices', { team: belongsTo(() => Team, { required: true }) }) {
   *   static {
   *     this.belongsToTenant('team');
   *   }
   * }
   * ```
   */
  static belongsToTenant<R extends AnyModel>(
    this: ModelClass<R>,
    reference: R['$types']['association'],
  ): void {
    belongToTenant(this, reference);
  }

  /**
   * Marks fields that only your code sets. Pages and JSON still show them, but `fill` ignores them,
   * so a request cannot change them.
   *
   * @example
   * ```ts
   * Post.setByApp('views', 'published_at');
   * ```
   */
  static setByApp<R extends AnyModel>(
    this: ModelClass<R>,
    ...fields: R['$types']['field'][]
  ): void {
    declareSetByApp(this, fields);
  }

  /**
   * Chooses the fields that the scaffold's built-in views show. With `{ if }`, it decides for the
   * given fields only and leaves the others as they are. This is not access control: use `letRead`
   * to keep a field private.
   */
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

  /**
   * Validates that no two records have the same values in all of these fields. The error is
   * reported on the last field. Add a unique index too, because only the database can stop two
   * simultaneous saves.
   *
   * @example
   * ```ts
   * Post.uniqueTogether('user', 'title');
   * ```
   */
  static uniqueTogether<R extends AnyModel>(
    this: ModelClass<R>,
    ...fields: (R['$types']['field'] | ColumnName<R>)[]
  ): void {
    const definition = definitionOf(this);
    const columns = fields.map((name) => definition.columnName(name));
    for (const name of columns) definition.column(name);
    definition.uniques.push(columns);
  }

  /** Starts a query for all records. */
  static query<R extends AnyModel>(this: ModelClass<R>): Query<R> {
    return new Query(this);
  }

  /** Loads all records, ordered by id. */
  static all<R extends AnyModel>(this: ModelClass<R>): Promise<R[]> {
    return new Query(this).all();
  }

  /**
   * Loads the record with this id, which may be a string from a URL. Throws `RecordNotFound` if
   * there is none.
   */
  static find<R extends AnyModel>(this: ModelClass<R>, id: unknown): Promise<R> {
    return new Query(this).find(id);
  }

  /**
   * Loads the first record that matches the conditions, or returns `undefined`.
   *
   * @example
   * ```ts
   * const author = await User.findBy({ email: 'ada@example.com' });
   * ```
   */
  static findBy<R extends AnyModel>(
    this: ModelClass<R>,
    conditions: ConditionsOf<NoInfer<R>>,
  ): Promise<R | undefined> {
    return new Query(this).where(conditions).first();
  }

  /**
   * Loads the first record that matches the conditions. Throws `RecordNotFound` if there is none.
   */
  static findByOrThrow<R extends AnyModel>(
    this: ModelClass<R>,
    conditions: ConditionsOf<NoInfer<R>>,
  ): Promise<R> {
    return new Query(this).where(conditions).firstOrThrow();
  }

  /**
   * Loads the record with these values. If there is none, it creates one from `values` and `more`,
   * and throws `ValidationError` if that record is invalid.
   *
   * @example
   * ```ts
   * const news = await Tag.findOrCreateBy({ name: 'news' });
   * ```
   */
  static findOrCreateBy<R extends AnyModel>(
    this: ModelClass<R>,
    values: NoInfer<R>['$types']['input'] & ConditionsOf<NoInfer<R>>,
    more: NoInfer<R>['$types']['input'] = {},
  ): Promise<R> {
    return findOrCreate(new Query(this).where(values), { ...more, ...values });
  }

  /** Starts a query with a condition. It is short for `query().where(…)`. */
  static where<R extends AnyModel>(this: ModelClass<R>, ...where: Where<NoInfer<R>>): Query<R> {
    return new Query(this).where(...where);
  }

  /** Starts a sorted query. It is short for `query().order(…)`. */
  static order<R extends AnyModel>(
    this: ModelClass<R>,
    column: ColumnName<R>,
    direction?: Direction,
  ): Query<R> {
    return new Query(this).order(column, direction);
  }

  /** Starts a query that eager loads associations. It is short for `query().preload(…)`. */
  static preload<R extends AnyModel>(this: ModelClass<R>, ...paths: Path<NoInfer<R>>[]): Query<R> {
    return new Query(this).preload(...paths);
  }

  /** Counts all records. */
  static count(this: ModelClass): Promise<number> {
    return new Query(this).count();
  }

  /** Returns a new record with these values, without saving it. */
  static build<R extends AnyModel>(this: ModelClass<R>, input: R['$types']['input'] = {}): R {
    return new this().assign(input);
  }

  /**
   * Builds a record and saves it. Throws `ValidationError` if it is invalid.
   *
   * @example
   * ```ts
   * const draft = await Post.create({ title: 'Hello', user });
   * ```
   */
  static create<R extends AnyModel>(
    this: ModelClass<R>,
    input: R['$types']['input'] = {},
  ): Promise<R> {
    return new this().update(input);
  }

  /** The messages from the last validation, by field. */
  get errors(): Errors<this['$types']['field']> {
    this.#errors ??= errorsFor(this.constructor);
    return this.#errors;
  }

  /** Whether the record has not been saved yet. */
  get isNew(): boolean {
    return stateOf(this).row === undefined;
  }

  /** Whether a column's value differs from the saved one. */
  hasChanged(column: this['$types']['column']): boolean {
    demand(this, 'read', column);
    return stateOf(this).hasChanged(column);
  }

  /** Whether the current user may read this field or, without an argument, at least one field. */
  isReadable(field?: this['$types']['field']): boolean {
    return field ? permits(this, 'read', field) : permitsAny(this, 'read');
  }

  /**
   * Whether the current user may change this field or, without an argument, at least one field.
   * Creating or editing a record requires at least one.
   */
  isWritable(field?: this['$types']['field']): boolean {
    return field ? permits(this, 'write', field) : permitsAny(this, 'write');
  }

  /** Whether the built-in views show this field, according to `letDisplay`. */
  isDisplayed(field: this['$types']['field']): boolean {
    return isDisplayed(this, field);
  }

  /**
   * Whether the current user may destroy the record. That requires the right to change every field,
   * except those that the app sets.
   */
  isDestroyable(): boolean {
    return permitsDestroying(this);
  }

  /** Sets several fields without saving. Use `fill` for values that come from a request. */
  assign(input: this['$types']['input']): this {
    assignTogether(this, () => assignInput(this, input));
    return this;
  }

  /**
   * Sets fields from a request's parameters, without saving. Pass `only` to limit which fields the
   * request may set. Unknown keys, `id` and the timestamps are ignored.
   *
   * @example
   * ```ts
   * class DraftsController extends ApplicationController {
   *   async update() {
   *     const draft = await Post.find(this.param('id'));
   *     return this.json(await draft.fill(this.body, ['title', 'body']).saveOrThrow());
   *   }
   * }
   * ```
   */
  fill(params: Row, only?: readonly this['$types']['field'][]): this {
    assignTogether(this, () => fillFromParams(this, params, only));
    return this;
  }

  /** Runs the validations, and puts their messages in `errors`. */
  isValid(): Promise<boolean> {
    return validateRecord(this);
  }

  /**
   * Validates and saves the record. Returns `false` if it is invalid, with the reasons in `errors`.
   *
   * @example
   * ```ts
   * post.title = '';
   * if (!(await post.save())) console.log(post.errors.fullMessages()); // ["Title can't be blank"]
   * ```
   */
  save(): Promise<boolean> {
    return stateOf(this).definition.inside.size > 0 ? saveWithRows(this) : saveRecord(this);
  }

  /** Validates and saves the record. Throws `ValidationError` if it is invalid. */
  async saveOrThrow(): Promise<this> {
    if (await this.save()) return this;
    throw new ValidationError(this.errors);
  }

  /** Sets several fields and saves the record. Throws `ValidationError` if it is invalid. */
  async update(input: this['$types']['input']): Promise<this> {
    return this.assign(input).saveOrThrow();
  }

  /**
   * Adds records, or their ids, to a `manyToMany` association, and saves the links immediately.
   * Existing links are kept. Throws `ValidationError` if a record does not exist.
   *
   * @example
   * ```ts
   * await post.addLinks('tags', tag);
   * ```
   */
  addLinks(association: this['$types']['link'], ...others: (AnyModel | Key)[]): Promise<void> {
    return editLinks(this, association, 'add', others);
  }

  /**
   * Removes records, or their ids, from a `manyToMany` association immediately. The records
   * themselves are not destroyed.
   */
  removeLinks(association: this['$types']['link'], ...others: (AnyModel | Key)[]): Promise<void> {
    return editLinks(this, association, 'remove', others);
  }

  /**
   * The number of associated records. The query that loaded this record must have used `withCount`.
   */
  countOf(association: this['$types']['association']): number {
    const count = stateOf(this).row?.[COUNT_PREFIX + association];
    if (count === undefined)
      throw new Error(
        `${association} is not counted. Use .withCount('${association}') on the query.`,
      );
    demand(this, 'read', association);
    return Number(count);
  }

  /** Reads an extra column that the query selected with `modify`. */
  extraValue(name: string): unknown {
    const { row = {}, definition } = stateOf(this);
    if (definition.columns.has(name) || name.startsWith('_') || !Object.hasOwn(row, name))
      throw new TypeError(
        `The query selected no "${name}" as an extra column of ${this.constructor.name}. extraValue() only reads what modify() selects, under a name that is not a field and does not start with _.`,
      );
    return row[name];
  }

  /**
   * Deletes the record, with its callbacks and its `dependent: 'destroy'` associations. Throws
   * `RecordInUse` if other records still refer to it.
   */
  destroy(): Promise<void> {
    return destroyRecord(this);
  }

  /**
   * Reads the record from the database again. Unsaved changes and loaded associations are
   * discarded.
   */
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

  /**
   * Loads associations of this record, and those that its field rules need. Reading an association
   * that is not loaded throws an error. For a list of records, use `preload` on the query instead.
   *
   * @example
   * ```ts
   * await post.load('user', 'comments.user');
   * console.log(post.user.email, post.comments.length);
   * ```
   */
  async load(
    ...paths: (this['$types']['association'] | NestedPath<this['$types']['related']>)[]
  ): Promise<this> {
    await preload([this], paths);
    await loadForRules([this]);
    return this;
  }

  /**
   * The fields that the current user may read, as a plain object. Secret and virtual fields are
   * left out.
   */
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
    for (const name of state.definition.inside.keys()) {
      const rows = permits(this, 'read', name) && rowsToSave(this, name);
      if (rows) json[name] = needsDates ? rows.map((row) => row.toJSON()) : rows;
    }
    return json;
  }

  /**
   * The record's name on pages: the fields in the model's `label` option, or else its first string
   * field. Without those, it is the model's name with the record's `sequence` number or its id.
   */
  override toString(): string {
    const state = stateOf(this);
    const words = state.definition
      .labelColumns()
      .filter((name) => permits(this, 'read', name))
      .map((name) => (isBlank(state.stored(name)) ? state.read(name) : state.stored(name)))
      .filter((text) => !isBlank(text));
    if (words.length > 0) return words.join(' ');
    const { sequences, hasKey } = state.definition;
    const sequence = sequences.find((name) => permits(this, 'read', name));
    const number = (sequence && state.read(sequence)) ?? this.id;
    return `${hasLanguages() ? modelWords(this).Model : humanize(this.constructor.name)}${hasKey ? ` #${number}` : ''}`;
  }

  [inspect.custom](_depth: number, options: InspectOptions): string {
    return `${this.constructor.name} ${inspect(this.toJSON(), options)}`;
  }
}
