// Fills a set of models, each after those that it refers to.
import { describeModel, setTimestamps } from '../../extend.ts';
import { type AnyModel, asUser, SecurityViolation } from '../../index.ts';
import { findDemo, type Login, loginOf } from './accounts.ts';
import { thrownBy } from './failure.ts';
import { linkRecords } from './linking.ts';
import { ModelDrafts } from './model_drafts.ts';
import { ModelFilling } from './model_filling.ts';
import type { SampleOptions } from './options.ts';
import {
  type AnyClass,
  type Association,
  holdsCredentials,
  inFillingOrder,
  type Plan,
} from './plan.ts';
import { Pool } from './pool.ts';
import { ownerOf, type Stock } from './references.ts';
import { rowsOf } from './rows.ts';

/** Hashing a password is slow on purpose. */
const MOST_USERS = 10;

export interface FillReport {
  /** In the order in which they were filled. A model that is left alone is not among them. */
  readonly models: readonly { name: string; added: number; total: number }[];
  readonly notes: readonly string[];
  /** Missing if the app has no users. */
  readonly login: Login | undefined;
}

async function isHiddenFromVisitors(model: AnyClass): Promise<boolean> {
  const exists = async (): Promise<boolean> => !!(await describeModel(model).query().first());
  try {
    return !(await asUser(undefined, exists));
  } catch (error) {
    if (error instanceof SecurityViolation) return true;
    throw error;
  }
}

async function explained<T>(plan: Plan, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw thrownBy(plan, error);
  }
}

export class Filling implements Stock {
  demo: AnyModel | undefined;
  readonly tenantModel: AnyClass | undefined;
  readonly #options: SampleOptions;
  /** The counts that the app has set for single models. */
  readonly #counts: ReadonlyMap<AnyClass, number>;
  readonly #pools = new Map<AnyClass, Pool>();
  /** The models whose records are made as rows of others. */
  readonly #rowModels = new Set<AnyClass>();
  #login: Login | undefined;

  constructor(
    options: SampleOptions,
    counts: ReadonlyMap<AnyClass, number>,
    known: Partial<Pick<Stock, 'demo' | 'tenantModel'>> = {},
  ) {
    this.demo = known.demo;
    this.tenantModel = known.tenantModel;
    this.#options = options;
    this.#counts = counts;
  }

  poolOf(model: AnyClass): Pool {
    const pool = this.#pools.get(model) ?? new Pool();
    this.#pools.set(model, pool);
    return pool;
  }

  /** `filled` are the models that have their records already. */
  async fill(plans: readonly Plan[], filled: readonly Plan[] = []): Promise<FillReport> {
    const ordered = inFillingOrder(plans);
    for (const { plan } of plans.flatMap(({ rows }) => rows)) this.#rowModels.add(plan.model);
    for (const plan of [...inFillingOrder(filled), ...ordered])
      await explained(plan, () => this.#load(plan));
    // Pools tell owners apart by their records, and have loaded their own.
    const users = filled.find(({ model }) => this.demo instanceof model);
    if (users) this.demo = this.poolOf(users.model).find(this.demo?.id)?.record ?? this.demo;
    const fillings = new Map<ModelFilling, Association[]>();
    for (const plan of ordered) {
      const postponed = plan.references.filter(
        ({ target, oneOf }) =>
          !oneOf && target !== plan.model && this.poolOf(target).entries.length === 0,
      );
      const filling = await explained(plan, () => this.#fill(plan));
      if (filling) fillings.set(filling, postponed);
    }
    for (const [filling, postponed] of fillings)
      await explained(filling.plan, () => linkRecords(this.#options, filling, this, postponed));
    const made = [...fillings.keys()].flatMap(({ plan, saved }) => [
      { model: plan.model, saved },
      ...plan.rows.map((list) => ({
        model: list.plan.model,
        saved: saved.flatMap((draft) =>
          rowsOf(draft.record, list).map((record) => ({ ...draft, record })),
        ),
      })),
    ]);
    // Last, because each save sets `updated_at` by the clock.
    for (const { model, saved } of made)
      await setTimestamps(
        model,
        saved.map(({ record, createdAt, updatedAt }) => ({
          id: record.id,
          createdAt: new Date(createdAt),
          updatedAt: new Date(updatedAt),
        })),
      );
    return {
      models: made.map(({ model, saved }) => ({
        name: model.name,
        added: saved.length,
        total: this.poolOf(model).entries.length,
      })),
      notes: [...fillings.keys()].flatMap(({ notes }) => notes),
      login: this.#login,
    };
  }

  /** Adds the stored records that the pool lacks: those from before, and those that another model's callbacks made. */
  async #load(plan: Plan): Promise<void> {
    const [pool, info] = [this.poolOf(plan.model), describeModel(plan.model)];
    if (!info.hasKey || (await info.query().count()) === pool.entries.length) return;
    const today = Date.parse(this.#options.today);
    const entries = (await info.query().order('id').all())
      .filter(({ id }) => !pool.find(id))
      .map((record) => {
        const time = info.hasTimestamps ? Number(record.created_at) : 0;
        // A later time is from the clock, as that of a seed is, and must not sway the result.
        return { record, createdAt: time <= today ? time : 0, owner: ownerOf(plan, record, this) };
      });
    for (const entry of entries.sort((one, other) => one.createdAt - other.createdAt))
      pool.add(entry);
    pool.isPrivate = !plan.isAccount && (await isHiddenFromVisitors(plan.model));
  }

  /** How many records the model should have in the end. 0 leaves it alone. */
  #countFor(plan: Plan): number {
    const chosen = this.#counts.get(plan.model);
    if (plan.isReadOnly || this.#rowModels.has(plan.model)) return 0;
    if (chosen !== undefined) return chosen;
    const isSingleton =
      /(^|_)settings?$/.test(plan.noun) && this.poolOf(plan.model).entries.length === 1;
    if (isSingleton || holdsCredentials(plan)) return 0;
    return Math.min(this.#options.count, plan.isAccount ? MOST_USERS : Infinity);
  }

  async #fill(plan: Plan): Promise<ModelFilling | undefined> {
    await this.#load(plan);
    const [pool, count] = [this.poolOf(plan.model), this.#countFor(plan)];
    if (count === 0) return undefined;
    const present = pool.entries.length;
    const hasDemo = plan.isAccount && !this.demo;
    const found = hasDemo
      ? findDemo(
          plan,
          pool.entries.map(({ record }) => record),
        )
      : undefined;
    const demoIndex = hasDemo && !found ? present : undefined;
    const total = Math.max(count, present + (demoIndex === undefined ? 0 : 1));
    const filling = new ModelFilling(
      plan,
      new ModelDrafts(this.#options, plan, this, total, demoIndex),
      this,
    );
    await filling.fill(present, total);
    pool.isPrivate = !plan.isAccount && (await isHiddenFromVisitors(plan.model));
    const demo = hasDemo ? (found ?? filling.saved[0]?.record) : undefined;
    if (demo) {
      const { password = this.#options.password } = plan.overrides;
      this.demo = demo;
      this.#login = await loginOf(plan, demo, typeof password === 'string' ? password : '');
    }
    return filling;
  }
}
