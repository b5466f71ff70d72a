import { currentUser, unrestricted } from '../../kernel/actor.ts';
import { type Actor, scope } from '../../kernel/scope.ts';
import { SetupError } from '../../kernel/settings.ts';
import { allOf, anyOf, type Condition, matching, NO_ROWS } from '../query/filter.ts';

export type RowAccess = 'see' | 'change';

export interface RowRule {
  model: string;
  access: RowAccess;
  /** Whether it also holds for someone who is not logged in. */
  isForAll: boolean;
  /** `true` is every row. */
  rows(user: Actor | undefined): Condition | boolean;
}

/** The rules of a record that each row belongs to. They narrow the model's own, and count only if it has any. */
export interface InheritedRules {
  /** There are several for a `belongsToOneOf`. */
  parents(): RowRules[];
  see: RowRule;
  change: RowRule;
}

/** Under this name a row says that its reader may see it, but not change it. */
export const READ_ONLY = '_read_only';

/** The rules that are being worked out. */
const open = new Set<RowRule>();

/** In a rule, a query means just what it says: no other rule narrows it, and it may name any field. */
function rowsOf(rule: RowRule, user: Actor | undefined): Condition | boolean {
  if (open.has(rule))
    throw new SetupError(
      `The row rules of ${[...open].map(({ model }) => model).join(' and ')} depend on each other in a circle. In one of them, replace visible() or changeable() with an explicit condition.`,
    );
  open.add(rule);
  try {
    const rows = unrestricted(() => rule.rows(user));
    return typeof rows === 'boolean'
      ? rows
      : matching(() => unrestricted(rows.condition), {
          shape: rows.shape,
          implies: () => unrestricted(() => rows.implies?.() ?? [{}]),
        });
  } finally {
    open.delete(rule);
  }
}

/** Which of one model's rows a user may see, and which change. Where these give nothing, it is every row. */
export class RowRules {
  readonly #all: RowRule[];
  readonly #parents: InheritedRules[];

  constructor(inherited?: RowRules) {
    this.#all = inherited ? [...inherited.#all] : [];
    this.#parents = inherited ? [...inherited.#parents] : [];
  }

  add(rule: RowRule): void {
    this.#all.push(rule);
  }

  inherit(rules: InheritedRules): void {
    this.#parents.push(rules);
  }

  get isEmpty(): boolean {
    return this.#all.length === 0 && this.#ruledParents().length === 0;
  }

  get areInForce(): boolean {
    return !this.isEmpty && !scope().unrestricted;
  }

  /** Whether a row that the user sees may be one that they cannot change. */
  get seeMore(): boolean {
    return (
      this.areInForce &&
      (this.#all.some(({ access, isForAll }) => access === 'change' || isForAll) ||
        this.#ruledParents().some(({ parents }) => parents().some(({ seeMore }) => seeMore)))
    );
  }

  /** The rows that queries are held to now. */
  get limit(): Condition | undefined {
    return this.areInForce ? this.visible() : undefined;
  }

  visible(): Condition | undefined {
    const rules = this.#all.filter(({ access }) => access === 'see');
    return this.#narrowed(rules.length > 0 ? this.#any(rules) : undefined, 'see');
  }

  /** Where a write may leave a row. Without a `letChange`, that is what users see, but not what everyone does. */
  writable(): Condition | undefined {
    const own = this.#all.filter(({ access }) => access === 'change');
    const rules = own.length > 0 ? own : this.#all.filter(({ isForAll }) => !isForAll);
    return this.#narrowed(this.#all.length > 0 ? this.#any(rules) : undefined, 'change');
  }

  changeable(): Condition | undefined {
    const isSame = this.#all.every(({ access, isForAll }) => access === 'see' && !isForAll);
    const parts = [isSame ? undefined : this.visible(), this.writable()].filter((part) => !!part);
    return parts.length > 0 ? allOf(parts) : undefined;
  }

  #ruledParents(trail: readonly RowRules[] = []): InheritedRules[] {
    if (this.#parents.length === 0) return this.#parents;
    return this.#parents.filter(({ parents, see }) =>
      parents().some((rules) => {
        if (trail.includes(rules))
          throw new SetupError(
            `${see.model} inherits its own row rules. Remove one of the inheritRowRules() calls that lead back to it.`,
          );
        return rules.#ruledParents([...trail, this]).length > 0 || rules.#all.length > 0;
      }),
    );
  }

  #narrowed(own: Condition | undefined, access: RowAccess): Condition | undefined {
    if (this.#parents.length === 0) return own;
    const inherited = this.#ruledParents().map((each) => this.#any([each[access]]));
    const parts = [own, ...inherited].filter((part) => !!part);
    return parts.length > 0 ? allOf(parts) : undefined;
  }

  #any(rules: readonly RowRule[]): Condition | undefined {
    const user = currentUser();
    const parts: Condition[] = [];
    for (const rule of rules) {
      const rows = (user !== undefined || rule.isForAll) && rowsOf(rule, user);
      if (rows === true) return undefined;
      if (rows) parts.push(rows);
    }
    return parts.length > 0 ? anyOf(parts) : NO_ROWS;
  }
}
