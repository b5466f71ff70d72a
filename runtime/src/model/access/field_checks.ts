import { currentUser, userOf } from '../../kernel/actor.ts';
import { log } from '../../kernel/logging.ts';
import type { Actor } from '../../kernel/scope.ts';
import { scope } from '../../kernel/scope.ts';
import {
  counterpartOf,
  type Definition,
  definitionOf,
  linkModelOf,
  targetOf,
} from '../definition.ts';
import { type Facts, factsOf } from '../query/filter.ts';
import type { AnyRecord, RecordClass } from '../record.ts';
import { isRecord, stateOf } from '../state.ts';
import { always, type Rule } from './field_rules.ts';
import { READ_ONLY } from './row_rules.ts';
import { acrossTenants } from './tenants.ts';

/**
 * Thrown when the access rules forbid a read or a write. If an action does not catch it, the
 * response is a 403. Its message names the user, the model and the field, but never a value.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 *
 * await assert.rejects(
 *   asUser(undefined, () => post.update({ title: 'Changed by a visitor' })),
 *   SecurityViolation,
 * );
 * ```
 */
export class SecurityViolation extends Error {
  /** @internal */
  readonly field: string | undefined;

  constructor(verb: string, model: string, field?: string) {
    const [user, { activity }] = [currentUser(), scope()];
    const where = activity ? ` in ${activity.name}` : '';
    super(
      `${user ? `User ${user.id}` : 'A visitor'} may not ${verb} ${field ? `${model}.${field}` : model}${where}`,
    );
    this.field = field;
  }
}

/** Made once: taking a stack trace for every list would cost more than its rules. */
const DEPENDS_ON_RECORD = new Error('The rule depends on the record.');

let judging = false;

/** While a rule's test runs, it may read anything, and it sees saved records as they are stored. */
export function isJudging(): boolean {
  return judging;
}

/** A record, and the reference of it that a rule needs. */
export type Need = readonly [record: AnyRecord, association: string];

/** Made once, like the one above. */
const NOT_LOADED = new Error('The rule reads a reference that is not loaded.');

/** Set while rules are run only to learn what they need. */
let needs: Need[] | undefined;

/** For a rule that reads a reference which is not loaded. */
export function reportNeed(...need: Need): void {
  if (!needs) return;
  needs.push(need);
  throw NOT_LOADED;
}

/** The references that the record's rules read, and that are not loaded yet. */
export function needsOf(record: AnyRecord): Need[] {
  const [outer, found, user]: [Need[] | undefined, Need[], Actor | undefined] = [
    needs,
    [],
    currentUser(),
  ];
  needs = found;
  for (const rule of stateOf(record).definition.rules.conditional) passes(rule, record, user);
  needs = outer;
  return found;
}

/** The last piece of work that each rule failed in. A list would otherwise log it for every cell. */
const failures = new WeakMap<Rule, WeakRef<object>>();

function logFailure(rule: Rule, err: unknown): void {
  const work = scope().activity ?? scope();
  if (needs || err === DEPENDS_ON_RECORD || failures.get(rule)?.deref() === work) return;
  failures.set(rule, new WeakRef(work));
  log().error(
    { err },
    `A rule of ${rule.model} to ${rule.access} ${rule.fields} failed, and so denies`,
  );
}

function passes(rule: Rule, record: AnyRecord, user: Actor | undefined): boolean {
  const outer = judging;
  judging = true;
  try {
    const result = rule.test(record, user);
    if (typeof result === 'boolean' || !(result instanceof Object && 'then' in result))
      return Boolean(result);
    Promise.resolve(result).catch(() => {});
    throw new TypeError('A field rule cannot be async, but this one returned a promise.');
  } catch (error) {
    logFailure(rule, error);
    return false;
  } finally {
    judging = outer;
  }
}

/** `subject` is the record to judge, or the test to put each rule to. */
function decide(
  definition: Definition,
  access: 'read' | 'write',
  name: string,
  subject: AnyRecord | ((rule: Rule) => boolean),
): boolean {
  if (definition.rules.isEmpty && definition.secrets.size === 0) return true;
  const members = definition.oneOfs.get(name)?.members;
  if (members) return members.every((member) => decide(definition, access, member, subject));
  if (access === 'read' && (judging || name === 'id')) return true;
  const field = definition.fieldName(name);
  const isSecret = definition.secrets.has(field);
  const rules = definition.rules.for(access, field);
  if (rules.length === 0 && !isSecret) return true;
  const now = scope();
  if (now.unrestricted) return true;
  // The rules for 'all' say what users may enter, and no user enters this field.
  const isAppsOwn = access === 'write' && definition.setByApp.has(field);
  if (isAppsOwn && !judging && rules.every(({ fields }) => fields === 'all')) return true;
  if (isSecret || judging) return false;
  const user = userOf(now);
  for (const rule of rules) {
    if (
      rule.test === always ||
      (typeof subject === 'function' ? subject(rule) : passes(rule, subject, user))
    )
      return true;
  }
  return false;
}

/** As the row rules said when the record was read. A write asks the database again. */
function isReadOnly(record: AnyRecord): boolean {
  const { readOnlyFor } = stateOf(record);
  return readOnlyFor !== undefined && !scope().unrestricted && readOnlyFor.id === currentUser()?.id;
}

/** Whether it is plain already that the row rules will refuse a new record: for this user, or under this parent. */
function isOutOfReach(record: AnyRecord): boolean {
  const { definition, loaded } = stateOf(record);
  const writable = definition.rows.areInForce && definition.rows.writable();
  const isBarred = ({ references = {} }: Facts): boolean =>
    Object.entries(references).some(([name, { columns = {} }]) => {
      const other = loaded.get(name);
      return READ_ONLY in columns && isRecord(other) && isReadOnly(other);
    });
  return !!writable && factsOf([writable]).every(isBarred);
}

/** Takes a field's name or its column's. */
export function permits(record: AnyRecord, access: 'read' | 'write', name: string): boolean {
  const { definition } = stateOf(record);
  if (access === 'write' && (isReadOnly(record) || !definition.takesWrites)) return false;
  return decide(definition, access, name, record);
}

export function demand(record: AnyRecord, access: 'read' | 'write', name: string): void {
  if (!permits(record, access, name))
    throw new SecurityViolation(
      access,
      record.constructor.name,
      stateOf(record).definition.fieldName(name),
    );
}

/** A new record whose rules wait for a reference to be loaded is judged when it is saved. */
export function demandToAssign(record: AnyRecord, name: string): void {
  if (permits(record, 'write', name) || (record.isNew && needsOf(record).length > 0)) return;
  demand(record, 'write', name);
}

export function isDisplayed(record: AnyRecord, field: string): boolean {
  const { rules, oneOfs } = stateOf(record).definition;
  if (rules.isEmpty) return true;
  const members = oneOfs.get(field)?.members;
  if (members) return members.some((member) => isDisplayed(record, member));
  const own = rules.for('display', field);
  return own.length === 0
    ? !rules.listsDisplayed
    : own.some((rule) => passes(rule, record, currentUser()));
}

/** A saved record of which only `facts` can be read. Reading more calls `look`. */
function standIn(model: RecordClass, facts: Facts, look: () => never): AnyRecord {
  const record = new model();
  const state = stateOf(record);
  const { columns = {}, references = {} } = facts;
  state.reset(
    new Proxy(columns, {
      has: () => true,
      get: (_, name) => (name in columns ? Reflect.get(columns, name) : look()),
    }),
  );
  for (const [name, known] of Object.entries(references))
    state.loaded.set(name, standIn(targetOf(state.definition.association(name)), known, look));
  return record;
}

/** The rule's answer, unless it looks at more of a record than the facts, or at anything where there are none. */
function blindAnswer(
  rule: Rule,
  model: RecordClass,
  facts: Facts | undefined,
): boolean | undefined {
  let looked = false;
  const look = (): never => {
    looked = true;
    throw DEPENDS_ON_RECORD;
  };
  const anyRecord: AnyRecord = facts
    ? standIn(model, facts, look)
    : new Proxy(Object.create(Reflect.get(model, 'prototype')), {
        get: look,
        has: look,
        ownKeys: look,
        getOwnPropertyDescriptor: look,
      });
  const [outer, wanted]: [Need[] | undefined, Need[]] = [needs, []];
  if (facts) needs = wanted;
  const result = passes(rule, anyRecord, currentUser());
  needs = outer;
  return looked || wanted.length > 0 ? undefined : result;
}

/**
 * Whether the user has a right to a field of every record that they could see. That is when a rule passes without
 * looking at the record, or by looking only at what the row rules have settled.
 */
export function permitsOnAll(model: RecordClass, access: 'read' | 'write', name: string): boolean {
  const definition = definitionOf(model);
  const holds = (facts?: Facts): boolean =>
    decide(definition, access, name, (rule) => blindAnswer(rule, model, facts) === true);
  if (holds()) return true;
  if (definition.secrets.has(name)) return false;
  // Describing a model reads no record, and so needs no tenant.
  const visible = definition.tenant?.isOutside
    ? acrossTenants(() => definition.limit)
    : definition.limit;
  return visible !== undefined && factsOf([visible]).every(holds);
}

/** False if the user can read the field of no record, whatever it holds. */
export function readableOnSome(model: RecordClass, name: string): boolean {
  return decide(
    definitionOf(model),
    'read',
    name,
    (rule) => blindAnswer(rule, model, undefined) !== false,
  );
}

/** Only then can a search, a sort or a count give nothing away. */
export function readableOnAll(model: RecordClass, name: string): boolean {
  return permitsOnAll(model, 'read', name);
}

export function demandOnAll(model: RecordClass, name: string): void {
  if (!readableOnAll(model, name))
    throw new SecurityViolation(
      'search or sort by',
      model.name,
      definitionOf(model).fieldName(name),
    );
}

/** As `demandOnAll`, for an association and for what stands for it on the other side. */
export function demandAssociation(model: RecordClass, name: string): void {
  const definition = definitionOf(model);
  const association = definition.association(name);
  const counterpart = counterpartOf(association, definition);
  demandOnAll(model, name);
  if (counterpart) demandOnAll(targetOf(association), counterpart);
  if (association.kind !== 'manyToMany') return;
  const through = linkModelOf(association);
  if (through) for (const key of association.options.keys) demandOnAll(through, key);
}

/** The fields whose rules say whether a user may write the record. */
function enteredFields({ ruled, setByApp }: Definition): readonly string[] {
  return setByApp.size === 0 ? ruled : ruled.filter((name) => !setByApp.has(name));
}

/** Whether the user may read, or write, at least one field. A model without fields goes by its rules for `'all'`. */
export function permitsAny(record: AnyRecord, access: 'read' | 'write'): boolean {
  if (access === 'write' && record.isNew && isOutOfReach(record)) return false;
  const { definition } = stateOf(record);
  const fields = access === 'write' ? enteredFields(definition) : definition.ruled;
  return (fields.length > 0 ? fields : ['all']).some((field) => permits(record, access, field));
}

/** Destroying erases every field, so it takes the right to write every one that users enter. */
export function permitsDestroying(record: AnyRecord): boolean {
  return (
    permitsAny(record, 'write') &&
    enteredFields(stateOf(record).definition).every((field) => permits(record, 'write', field))
  );
}

/** The check before a save. It also catches a JSON value changed in place, and a record that changed hands. */
export function demandChanges(record: AnyRecord): void {
  const state = stateOf(record);
  for (const name of state.values.keys()) {
    if (!state.trusted.has(name) && state.hasChanged(name)) demand(record, 'write', name);
  }
  for (const name of state.definition.links.keys()) {
    if (state.links.has(name) && !state.trusted.has(name)) demand(record, 'write', name);
  }
  const isTrusted = state.row !== undefined && state.trusted.size > 0;
  if (!isTrusted && !permitsAny(record, 'write'))
    throw new SecurityViolation(state.row ? 'write' : 'create', record.constructor.name);
}

/**
 * Returns the record if the current user may read at least one of its fields, and otherwise throws
 * `SecurityViolation`. Use it in an action, so that a fully closed record gives a 403 and not an
 * empty page.
 *
 * @example
 * ```ts
 * class PreviewsController extends ApplicationController {
 *   async show() {
 *     return this.json(visible(await Post.find(this.param('id'))));
 *   }
 * }
 * ```
 */
export function visible<R extends AnyRecord>(record: R): R {
  if (!permitsAny(record, 'read')) throw new SecurityViolation('read', record.constructor.name);
  return record;
}
