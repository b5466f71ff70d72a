// How the trash is stored, and who sees it.
//
// A record in the trash keeps its row, with the moment in `trashed_at`. The dependents that went with it have the same
// moment, and its id in `trashed_with`.
import {
  addScope,
  contextValue,
  describeInputs,
  describeModel,
  tenancyOf,
  withoutScope,
} from '../../extend.ts';
import {
  type AnyModel,
  type ModelClass,
  type Query,
  SetupError,
  translatable,
  unrestricted,
} from '../../index.ts';

export type AnyClass = ModelClass<AnyModel>;

/** The warning before a destroy shows this name. */
export const SCOPE = translatable('trash');
/** Well under the most parameters that either database takes in one statement. */
const BATCH = 5000;

/** The models whose trashed rows are hidden, by their table. A reloaded model replaces the old one. */
const marked = new Map<string, AnyClass>();

/** While a trash's pages are at work: the tables whose trashed rows they see. */
const opened = contextValue<ReadonlySet<string>>('opened trash');

export function isMarked(model: AnyClass): boolean {
  return marked.has(describeModel(model).table);
}

/** The model, and all whose records it takes along. */
export function withDependents(model: AnyClass): Set<AnyClass> {
  const models = new Set([model]);
  // The loop also visits what it adds.
  for (const each of models)
    for (const { target } of describeModel(each).dependents) models.add(target);
  return models;
}

function hasColumns(model: AnyClass): boolean {
  const names = describeInputs(model).fields.map(({ name }) => name);
  return names.includes('trashed_at') && names.includes('trashed_with');
}

/** Gives the model and its dependents the scope. A model that lacks the columns stops the first destroy, not the app. */
export function hideTrashed(root: AnyClass): void {
  for (const model of withDependents(root)) {
    const { table, query } = describeModel(model);
    if (marked.get(table) === model || !hasColumns(model)) continue;
    marked.set(table, model);
    const rows = (): Query<AnyModel> | object | true => {
      const tables = opened.get();
      if (!tables) return { trashed_at: null };
      // A rule may depend on rows that went with the record, such as its members, but not on those destroyed before.
      return tables.has(table) || query().not({ trashed_with: null }).or({ trashed_at: null });
    };
    addScope(model, SCOPE, rows, { removedBy: 'trashed_at' });
  }
}

export function assertMarked(root: AnyClass): void {
  const lacking = [...withDependents(root)].find((model) => !isMarked(model));
  if (lacking)
    throw new SetupError(
      `${lacking.name} has no fields trashed_at and trashed_with, so its records cannot go to the trash${lacking === root ? '' : ` with their ${root.name}`}. Run: bin/generate trash ${lacking.name} --columns`,
    );
}

/**
 * Runs `work` with the trashed records of every model in view. Access rules still apply.
 *
 * @example
 * ```ts
 * const total = await withTrashed(() => Post.count());
 * ```
 */
export function withTrashed<T>(work: () => T): T {
  return withoutScope(SCOPE, work);
}

/** As `withTrashed`, but only for the model and the records that it belongs to, directly or not. */
export function withTrashOf<T>(model: AnyClass, work: () => T): T {
  const models = new Set([model]);
  for (const each of models)
    for (const { kind, target } of describeModel(each).fields)
      if (kind === 'belongsTo' && target) models.add(target);
  return opened.with(new Set([...models].map((each) => describeModel(each).table)), work);
}

/** Undoes `withTrashOf`. */
export function withoutTrash<T>(work: () => T): T {
  return opened.with(undefined, work);
}

/**
 * Narrows a query to the records in the trash that can be restored: those that were destroyed
 * themselves, and not along with another. Run the query inside `withTrashed`.
 *
 * @example
 * ```ts
 * const drafts = await withTrashed(() => inTrash(Post.where({ published: false })).all());
 * ```
 */
export function inTrash<R extends AnyModel>(query: Query<R>): Query<R>;
export function inTrash(query: Query<AnyModel>): Query<AnyModel> {
  // The two fields are secret. The rules are lifted only to build the condition, and apply when the query runs.
  return unrestricted(() =>
    query.where('trashed_at', '>', new Date(0)).where({ trashed_with: null }),
  );
}

export function trashedAt(record: AnyModel): Date | undefined {
  const moment: unknown = unrestricted(() => Reflect.get(record, 'trashed_at'));
  return moment instanceof Date ? moment : undefined;
}

/** Runs a query on all of a model's rows that are in view, whoever they belong to. */
export function everywhere<T>(model: AnyClass, work: (all: Query<AnyModel>) => T): T {
  const run = (): T => unrestricted(() => work(describeModel(model).query()));
  const tenancy = tenancyOf(model);
  return tenancy ? tenancy.acrossAll(run) : run();
}

export function inBatches<T>(all: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(all.length / BATCH) }, (_, at) =>
    all.slice(at * BATCH, (at + 1) * BATCH),
  );
}

/** Some rows of each of several models, by id. */
export class Rows {
  readonly #ids = new Map<AnyClass, Set<unknown>>();

  /** Returns those that it did not have yet. */
  add(model: AnyClass, ids: readonly unknown[]): unknown[] {
    const known = this.#ids.get(model) ?? new Set();
    this.#ids.set(model, known);
    return ids.filter((id) => !known.has(id) && known.add(id));
  }

  batches(): [model: AnyClass, ids: unknown[]][] {
    return [...this.#ids].flatMap(([model, ids]) =>
      inBatches([...ids]).map((batch): [AnyClass, unknown[]] => [model, batch]),
    );
  }
}

/** Leaves `updated_at` alone, so that a record comes back just as it was. */
export function setMarks(
  model: AnyClass,
  ids: readonly unknown[],
  marks: { trashed_at: Date | null; trashed_with: string | null },
): Promise<number> {
  return withTrashed(() =>
    everywhere(model, (all) => all.where({ id: ids }).updateAll(marks, { touch: false })),
  );
}
