// Single records for tests. Each gets new records for its required references, and no others.
import { type AnyModel, currentUser, unrestricted } from '../../index.ts';
import {
  Attempts,
  accountValues,
  buildRecord,
  columnValues,
  FIRST_SPARSE_ATTEMPT,
  seedFor,
} from './drafting.ts';
import { invalidModel, missingParent } from './failure.ts';
import { firstMember } from './one_ofs.ts';
import type { SampleOptions } from './options.ts';
import { type AnyClass, isGiven, type Plan, type Values } from './plan.ts';
import { attemptsAtRow } from './rows.ts';
import { DAY, Subject } from './values/subject.ts';

/** What a record shares with the parents that are created for it. */
interface Family {
  owner: object | undefined;
  /** The models whose records wait for this one. */
  readonly waiting: readonly AnyClass[];
}

export class Builder {
  readonly #options: SampleOptions;
  readonly #planOf: (model: AnyClass) => Plan;
  readonly #made = new Map<AnyClass, number>();

  constructor(options: SampleOptions, planOf: (model: AnyClass) => Plan) {
    this.#options = options;
    this.#planOf = planOf;
  }

  /** Starts each model's sequence again, so that a test gets the same records whichever tests ran before it. */
  restart(): void {
    this.#made.clear();
  }

  build(model: AnyClass, values: object): Promise<AnyModel> {
    const given: Values = { ...values };
    return unrestricted(() => this.#build(model, given, { owner: currentUser(), waiting: [] }));
  }

  async #build(model: AnyClass, given: Values, family: Family): Promise<AnyModel> {
    const plan = this.#planOf(model);
    const attempts = new Attempts(this.#made.get(model) ?? 0);
    this.#made.set(model, attempts.index + 1);
    const parents = await this.#parents(plan, given, family);
    // A test may want an invalid record. It gets one that is wrong in nothing but the values that it gave.
    let asGiven: AnyModel | undefined;
    for (;;) {
      const record = await this.#draft(plan, attempts, parents, given);
      await this.#addRows(plan, record, attempts, given, family);
      if (await record.isValid()) return record;
      if (isCallersFault(plan, record, given)) asGiven ??= record;
      if (asGiven && attempts.number >= FIRST_SPARSE_ATTEMPT) {
        asGiven.errors.clear();
        return asGiven;
      }
      if (!attempts.tryAgainAfter(record))
        throw invalidModel(plan, attempts.usualRefusal ?? record);
      Object.assign(parents, await this.#parents(plan, { ...given, ...parents }, family, attempts));
    }
  }

  /** Gives the record one row in each list that validation has objected to. */
  async #addRows(
    plan: Plan,
    record: AnyModel,
    outer: Attempts,
    given: Values,
    family: Family,
  ): Promise<void> {
    for (const list of plan.rows) {
      if (list.name in given || !outer.refused.has(list.name)) continue;
      const attempts = attemptsAtRow(outer, list, 0);
      const parents = await this.#parents(list.plan, {}, family, attempts);
      record.assign({ [list.name]: [await this.#draft(list.plan, attempts, parents, {})] });
    }
  }

  #draft(plan: Plan, attempts: Attempts, parents: Values, given: Values): Promise<AnyModel> {
    const { faker, today, password } = this.#options;
    const { index, number, serial } = attempts;
    seedFor(this.#options, plan, 'built', index, number);
    const subject = new Subject(faker, plan.noun, Date.parse(today) - DAY, Date.parse(today));
    const known = { ...accountValues(plan, password, false), ...parents };
    const generated = columnValues(subject, plan, attempts, { ...known, ...given }, serial);
    // A test expects a new record to start as the model says, for example with the status "open".
    for (const { name, hasDefault } of plan.columns)
      if (hasDefault && !attempts.refused.has(name)) delete generated[name];
    const values = { ...generated, ...known };
    return buildRecord(plan, values, { index, createdAt: new Date(subject.createdAt) }, given);
  }

  /** Creates the records of the required references, and of the associations that validation has asked for. */
  async #parents(plan: Plan, given: Values, family: Family, attempts?: Attempts): Promise<Values> {
    const parents: Values = {};
    const owner = given[plan.fields.find(({ isOwner }) => isOwner)?.name ?? ''];
    if (owner instanceof Object) family.owner = owner;
    const waiting = [...family.waiting, plan.model];
    for (const field of [...plan.references, ...plan.links]) {
      const { name, target, isOwner, isRequired, kind } = field;
      if (field.isTenant || isGiven(field, given)) continue;
      const isMember = field === firstMember(plan, field, given, waiting);
      if (!(isRequired || isMember || attempts?.refused.has(name))) continue;
      if (isOwner && family.owner instanceof target) {
        parents[name] = family.owner;
        continue;
      }
      if (waiting.includes(target))
        throw missingParent(plan, field, `a new ${target.name} would need one in turn`);
      const theirs = { owner: family.owner, waiting };
      const parent = await (await this.#build(target, {}, theirs)).saveOrThrow();
      family.owner = isOwner ? parent : theirs.owner;
      parents[name] = kind === 'manyToMany' ? [parent] : parent;
    }
    return parents;
  }
}

function isCallersFault({ fields }: Plan, { errors }: AnyModel, given: Values): boolean {
  return (
    Object.keys(given).length > 0 &&
    fields.every(
      (field) => errors.on(field.name).length === 0 || field.name in given || field.key in given,
    )
  );
}
