import { unrestricted } from '../../kernel/actor.ts';
import { scope, within } from '../../kernel/scope.ts';
import { SetupError } from '../../kernel/settings.ts';
import { allOf, type Condition, matching, NO_ROWS } from '../query/filter.ts';

/**
 * Runs `work` with the scope of this name turned off, on every model. Other scopes and the access
 * rules still apply.
 *
 * @example
 * ```ts
 * const total = await withoutScope('current', () => Post.count());
 * ```
 */
export function withoutScope<T>(name: string, work: () => T): T {
  return within({ lifted: new Set(scope().lifted).add(name) }, work);
}

/** A scope that hides the rows which have a value in `column`. */
export interface Removal {
  scope: string;
  column: string;
}

type Rows = () => Condition | boolean;

/** The scopes that are being worked out. One does not narrow its own subqueries, which would never end. */
const open = new Set<Rows>();

function inside<T>(rows: Rows, work: () => T): T {
  const wasOpen = open.has(rows);
  open.add(rows);
  try {
    return unrestricted(work);
  } finally {
    if (!wasOpen) open.delete(rows);
  }
}

function conditionsOf(rows: Rows): Condition[] {
  const given = inside(rows, rows);
  if (typeof given === 'boolean') return given ? [] : [NO_ROWS];
  const implies = () => inside(rows, () => given.implies?.() ?? [{}]);
  return [matching(() => inside(rows, given.condition), { shape: given.shape, implies })];
}

/** One model's named conditions. Row rules grant, and any one is enough; scopes narrow, and all must hold. */
export class Scopes {
  readonly #all: Map<string, Rows>;
  removal: Removal | undefined;

  constructor(inherited?: Scopes) {
    this.#all = new Map(inherited ? inherited.#all : []);
    this.removal = inherited?.removal;
  }

  add(model: string, name: string, rows: Rows): void {
    if (this.#all.has(name))
      throw new SetupError(`${model} already has a scope "${name}". Choose another name.`);
    this.#all.set(name, rows);
  }

  /** Runs `work` with the removed rows in view, if the model has such. */
  withRemoved<T>(work: () => T): T {
    return this.removal ? withoutScope(this.removal.scope, work) : work();
  }

  get isEmpty(): boolean {
    return this.#all.size === 0;
  }

  get areInForce(): boolean {
    return !this.isEmpty && this.#inForce().length > 0;
  }

  /** Gives nothing where they leave every row. */
  get limit(): Condition | undefined {
    const conditions = this.isEmpty ? [] : this.#inForce().flatMap(conditionsOf);
    return conditions.length > 0 ? allOf(conditions) : undefined;
  }

  #inForce(): Rows[] {
    const { lifted } = scope();
    return [...this.#all].flatMap(([name, rows]) =>
      lifted?.has(name) || open.has(rows) ? [] : rows,
    );
  }
}
