import { type InputInfo, presetUuid } from '../../extend.ts';
import type { AnyModel } from '../../index.ts';
import { demoValues } from './accounts.ts';
import { type Attempts, accountValues, buildRecord, columnValues, seedFor } from './drafting.ts';
import type { SampleOptions } from './options.ts';
import { isAssociation, isGiven, type Plan, type Values } from './plan.ts';
import type { Entry } from './pool.ts';
import { chooseLinks, chooseParents, ownerOf, type Stock } from './references.ts';
import { addRows } from './rows.ts';
import { UniqueSet } from './uniqueness.ts';
import { DAY, Subject } from './values/subject.ts';
import { valueFor } from './values/value.ts';

const YEAR = 365 * DAY;
/** How often a value that is taken is replaced by another plausible one, before one is numbered or searched for. */
const PLAUSIBLE_TRIES = 4;
const MOST_TRIES = 200;
/** Only the newest records get optional files, since each takes a write to the store. */
const MOST_WITH_FILES = 100;

export interface Draft extends Entry {
  readonly attempts: Attempts;
  readonly updatedAt: number;
  /** The many-to-many associations that it has been given. */
  readonly linked: readonly string[];
  /** Its values in the unique sets that can run out. The next attempt keeps those that were not at fault. */
  readonly scarce: ReadonlyMap<string, unknown>;
}

/** Makes the unsaved records of one model for `db:sample`, spread over a year and distinct in their unique fields. */
export class ModelDrafts {
  /** The optional fields for which no value has passed validation, and that are therefore no longer filled. */
  readonly abandoned = new Set<string>();
  /** The unique set that has no values left. */
  exhausted: readonly InputInfo[] | undefined;
  readonly #options: SampleOptions;
  readonly #plan: Plan;
  readonly #stock: Stock;
  readonly #total: number;
  readonly #demoIndex: number | undefined;
  readonly #uniques: UniqueSet[];
  readonly #choices = new Map<InputInfo, unknown[]>();

  constructor(options: SampleOptions, plan: Plan, stock: Stock, total: number, demoIndex?: number) {
    this.#options = options;
    this.#plan = plan;
    this.#stock = stock;
    this.#total = total;
    this.#demoIndex = demoIndex;
    seedFor(options, plan, stock.poolOf(plan.model).entries.length);
    // What an override returns is not known yet, so validation has to watch over such a set.
    this.#uniques = plan.uniques
      .filter((fields) => !fields.some((field) => isGiven(field, plan.overrides)))
      .map((fields) => new UniqueSet(fields));
    for (const { record } of stock.poolOf(plan.model).entries)
      for (const set of this.#uniques)
        set.take(set.fields.map(({ key }) => Reflect.get(record, key)));
  }

  /** Returns nothing if a unique set has run out. `refused` is the previous attempt at the same record. */
  async next(attempts: Attempts, refused?: Draft): Promise<Draft | undefined> {
    const [plan, { faker, today: day }] = [this.#plan, this.#options];
    const [{ index }, today] = [attempts, Date.parse(day)];
    // Users and tenants come a year earlier, so that each record is younger than its owner.
    const isOlder = plan.isAccount || plan.model === this.#stock.tenantModel;
    const start = today - (isOlder ? 2 : 1) * YEAR;
    const slot = Math.floor(start + ((index + faker.number.float()) / this.#total) * YEAR);
    const choosing = new Subject(faker, plan.noun, slot, today);

    const scarce = this.#keptOf(refused);
    const parents = this.#chooseScarce(choosing, attempts, scarce);
    if (!parents) return undefined;
    const createdAt = Math.max(slot, ...[...parents.values()].map((each) => each.createdAt));
    const subject = new Subject(faker, plan.noun, createdAt, today);
    const values = this.#values(subject, attempts, parents, scarce);
    const record = await buildRecord(plan, values, { index, createdAt: new Date(createdAt) });
    const owner = ownerOf(plan, record, this.#stock);
    if (plan.hasGeneratedUuid)
      presetUuid(record, faker.string.uuid({ version: 7, refDate: createdAt }));
    const updatedAt = subject.chance(0.6) ? createdAt : subject.between(createdAt, today);
    const linked = this.#link(subject, attempts, record, owner);
    await addRows(subject, plan, { record, attempts, owner }, this.#stock);
    return { record, attempts, createdAt, updatedAt, owner, linked, scarce };
  }

  #keptOf(refused: Draft | undefined): Map<string, unknown> {
    const names = Object.keys(refused?.record.errors.toJSON() ?? {});
    const isAtFault = names.some((name) => name === 'base' || refused?.scarce.has(name));
    return new Map(isAtFault ? [] : refused?.scarce);
  }

  /** Chooses the parents, and adds to `scarce` a free combination for each unique set that can run out. */
  #chooseScarce(
    subject: Subject,
    attempts: Attempts,
    scarce: Map<string, unknown>,
  ): Map<string, Entry> | undefined {
    const choose = (): Map<string, Entry> =>
      chooseParents(subject, this.#plan, attempts, this.#stock, scarce);
    let parents = choose();
    for (const set of this.#uniques) {
      if (set.spare || set.fields.every(({ name }) => scarce.has(name))) continue;
      const drawn = (): unknown[] =>
        set.fields.map((field) => {
          if (scarce.has(field.name)) return scarce.get(field.name);
          return field.target
            ? (parents.get(field.name)?.record.id ?? null)
            : valueFor(subject, field);
        });
      let values: unknown[] | undefined = drawn();
      for (let tries = 0; tries < PLAUSIBLE_TRIES && set.isTaken(values); tries += 1) {
        parents = choose();
        values = drawn();
      }
      if (set.isTaken(values))
        values = set.nextFree(set.fields.map((field) => this.#choicesFor(field)));
      if (!values && set.fields.every(({ isNullable }) => !isNullable)) {
        this.exhausted = set.fields;
        return undefined;
      }
      values ??= drawn().map((value, at) => (set.fields[at]?.isNullable ? null : value));
      set.take(values);
      for (const [at, { name }] of set.fields.entries()) scarce.set(name, values[at]);
      parents = choose();
    }
    return parents;
  }

  #choicesFor(field: InputInfo): readonly unknown[] {
    if (!isAssociation(field)) return field.values ?? [false, true];
    const { entries } = this.#stock.poolOf(field.target);
    const ids = this.#choices.get(field) ?? [];
    for (const { record } of entries.slice(ids.length)) ids.push(record.id);
    this.#choices.set(field, ids);
    return ids;
  }

  #values(
    subject: Subject,
    attempts: Attempts,
    parents: Map<string, Entry>,
    scarce: Map<string, unknown>,
  ): Values {
    const plan = this.#plan;
    const isDemo = attempts.index === this.#demoIndex;
    const known = accountValues(plan, this.#options.password, isDemo);
    for (const [name, value] of Object.entries(isDemo ? demoValues(plan) : {}))
      if (!attempts.refused.has(name)) known[name] = value;
    for (const { name, type, isRequired } of plan.columns) {
      const skipsFile =
        type === 'attachment' && !isRequired && attempts.index < this.#total - MOST_WITH_FILES;
      if (scarce.has(name)) known[name] = scarce.get(name);
      else if ((skipsFile || this.abandoned.has(name)) && !attempts.refused.has(name))
        known[name] = null;
    }
    // After a refusal, a set with an overridden field may be what was taken.
    const mayBeTaken = attempts.number > 0 && plan.uniques.length > this.#uniques.length;
    const values = {
      ...columnValues(subject, plan, attempts, known, mayBeTaken ? attempts.serial : undefined),
      ...known,
    };
    for (const set of this.#uniques) {
      const current = (): unknown[] =>
        set.fields.map(({ name, target }) =>
          target ? parents.get(name)?.record.id : values[name],
        );
      if (!set.spare) continue;
      for (let tries = 1; tries < MOST_TRIES && set.isTaken(current()); tries += 1) {
        // A person keeps the name that their other fields have, and so gets a number at once.
        if (!plan.isAccount && plan.labels.includes(set.spare.name)) subject.forget();
        const serial =
          tries < PLAUSIBLE_TRIES ? undefined : attempts.index + 1 + tries - PLAUSIBLE_TRIES;
        values[set.spare.name] = valueFor(subject, set.spare, serial);
      }
      set.take(current());
    }
    for (const { name } of plan.references) values[name] = parents.get(name)?.record ?? null;
    return values;
  }

  /** Links are saved with the record only where the app's code may look at them. Afterwards is much faster. */
  #link(
    subject: Subject,
    attempts: Attempts,
    record: AnyModel,
    owner: AnyModel | undefined,
  ): string[] {
    return (this.#plan.hasCallbacks ? this.#plan.links : []).flatMap((field) => {
      const candidates = this.#stock.poolOf(field.target).openTo(owner);
      if (!field.join || candidates.length === 0) return [];
      const demand = attempts.demandOn(field);
      if (demand !== 'empty')
        record.assign({ [field.name]: chooseLinks(subject, candidates, demand ? 1 : 0) });
      return field.name;
    });
  }
}
