import type { Actor } from '../../kernel/scope.ts';
import { assertKeys, SetupError } from '../../kernel/settings.ts';
import { capitalize } from '../../kernel/text/words.ts';
import { definitionOf, targetOf } from '../definition.ts';
import { anyOf, type Condition } from '../query/filter.ts';
import { type ConditionsOf, Query } from '../query/query.ts';
import type { AnyRecord, RecordClass } from '../record.ts';
import { withMembers } from '../relations/one_of.ts';
import { declareRemoval } from './removals.ts';
import type { RowAccess, RowRule } from './row_rules.ts';

/**
 * The records that a rule or a scope allows: conditions as `where` takes them, a query, `true` for
 * all, or a falsy value for none.
 */
type Rows<R extends AnyRecord> =
  ConditionsOf<R> | { model: RecordClass<R> } | boolean | null | undefined;

/**
 * The type of `letSee` and `letChange`. Call it with `(user) => rows` for a rule that applies to
 * logged-in users. Call it with `() => rows` and `{ visitors: true }` for a rule that applies to
 * everyone.
 */
export interface RowRuleMaker {
  // `const` keeps an enum's value from being widened to `string`.
  /** For someone who is logged in. */
  <R extends AnyRecord, const Given extends Rows<NoInfer<R>>>(
    this: RecordClass<R>,
    rows: (user: Actor) => Given,
  ): void;
  /** For everyone. */
  <R extends AnyRecord, const Given extends Rows<NoInfer<R>>>(
    this: RecordClass<R>,
    rows: () => Given,
    options: { visitors: true },
  ): void;
}

function conditionOf(model: RecordClass, rows: unknown, what: string): Condition | boolean {
  if (!rows || rows === true) return rows === true;
  const isPlain = typeof rows === 'object' && Object.getPrototypeOf(rows) === Object.prototype;
  const query = isPlain ? new Query(model).where(rows) : rows;
  if (!(query instanceof Query) || query.selection.definition.table !== definitionOf(model).table)
    throw new SetupError(
      `${capitalize(what)} of ${model.name} must return conditions, a query for ${model.name} records, true or false. It cannot be async.`,
    );
  for (const other of isPlain ? Object.values(rows) : []) {
    if (other instanceof Query && other.selection.parts.filters.length === 0)
      throw new SetupError(
        `In ${what} of ${model.name}, ${other.model.name}.query() would match all records, including those that the user may not see. Add .visible(), or a condition.`,
      );
  }
  return query.selection.ownCondition();
}

export function rowRuleMaker(access: RowAccess): RowRuleMaker {
  return function add(this: RecordClass, rows: unknown, options: { visitors?: true } = {}): void {
    assertKeys('A row rule', options, ['visitors']);
    if (typeof rows !== 'function')
      throw new SetupError(
        `A row rule of ${this.name} takes a function, such as (user) => ({ user_id: user.id }).`,
      );
    definitionOf(this).rows.add({
      model: this.name,
      access,
      isForAll: options.visitors === true,
      rows: (user) => conditionOf(this, rows(user), 'a row rule'),
    });
  };
}

/**
 * Adds a named condition to every query and write of a model, for example to separate tenants or to
 * hide deleted records. `rows` is called for each query.
 *
 * A record must meet all of the model's scopes. `unrestricted` does not turn a scope off; only
 * `withoutScope` does.
 *
 * For soft deletion, name the column that has a value in the deleted rows as `removedBy`. Those
 * rows then hold no unique value, cannot be newly referred to, and are destroyed along with a
 * record that they depend on. The column needs the option `marksRemoved` in its migration.
 *
 * @example
 * ```ts
 * addScope(Post, 'current', () => ({ status: ['draft', 'live'] }));
 *
 * await Post.count(); // does not count archived posts
 * ```
 */
export function addScope<R extends AnyRecord, const Given extends Rows<NoInfer<R>>>(
  model: RecordClass<R>,
  name: string,
  rows: () => Given,
  options: { removedBy?: string } = {},
): void {
  assertKeys('addScope()', options, ['removedBy']);
  if (typeof name !== 'string' || typeof rows !== 'function')
    throw new SetupError(
      "addScope() takes a model, a name and a function: addScope(Post, 'live', () => ({ status: 'live' })).",
    );
  const condition = (): Condition | boolean => conditionOf(model, rows(), `the scope "${name}"`);
  for (const { scopes } of definitionOf(model).withSubclasses())
    scopes.add(model.name, name, condition);
  if (options.removedBy) declareRemoval(model, { scope: name, column: options.removedBy });
}

export function inheritRowRules(model: RecordClass, reference: string): void {
  const definition = definitionOf(model);
  const references = withMembers(definition, [reference]).map((name) => {
    const association = definition.fields.get(name);
    if (association?.kind === 'belongsTo') return [name, association] as const;
    throw new SetupError(
      `${model.name} cannot inherit row rules through "${reference}", which is not one of its belongsTo fields.`,
    );
  });
  // An optional `belongsToOneOf` that is empty has no rules to pass on.
  const oneOf = definition.oneOfs.get(reference);
  const empty = oneOf && !oneOf.options.required ? [{ [reference]: null }] : [];
  const rule = (access: RowAccess, rows: 'visible' | 'changeable'): RowRule => ({
    model: model.name,
    access,
    isForAll: true,
    rows: () =>
      anyOf(
        [
          ...references.map(([name, association]) => ({
            [name]: new Query(targetOf(association))[rows](),
          })),
          ...empty,
        ].map((conditions) => new Query(model).where(conditions).selection.ownCondition()),
      ),
  });
  definition.rows.inherit({
    parents: () => references.map(([, association]) => definitionOf(targetOf(association)).rows),
    see: rule('see', 'visible'),
    change: rule('change', 'changeable'),
  });
}
