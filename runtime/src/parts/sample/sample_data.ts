import { appModels, assertKeys, describeInputs, registerPart } from '../../extend.ts';
import {
  type AnyModel,
  type ModelClass,
  SetupError,
  unrestricted,
  withLocale,
} from '../../index.ts';
import { Builder } from './builders.ts';
import type { FillReport } from './filling.ts';
import { assertCount, assertOptions, type Overrides, type SampleOptions } from './options.ts';
import { type AnyClass, isAssociation, type Plan, planFor, type Values } from './plan.ts';
import { fillApp } from './run.ts';

/**
 * Makes plausible records for an app's models. `sampleData` returns it, and `db/sample.ts` exports it as `sample`.
 *
 * @example
 * ```ts
 * async function createDraft(sample: SampleData): Promise<Post> {
 *   return sample.create(Post, { title: 'Draft' });
 * }
 * ```
 */
export class SampleData {
  readonly #options: SampleOptions;
  readonly #overrides = new Map<AnyClass, Values>();
  readonly #counts = new Map<AnyClass, number>();
  readonly #builder: Builder;

  constructor(options: SampleOptions) {
    assertOptions(options);
    this.#options = options;
    this.#builder = new Builder(options, (model) => this.#planOf(model));
    // Faker's own dates, in an override, are then not relative to the clock either.
    options.faker.setDefaultRefDate(options.today);
    registerPart({ name: 'sample-data', beforeTest: () => this.#builder.restart() });
  }

  /** Chooses the values of some fields, for `db:sample`, `build` and `create`. The other fields are still generated. */
  override<R extends AnyModel>(model: ModelClass<R>, overrides: Overrides<NoInfer<R>>): void {
    const names = describeInputs(model).fields.flatMap(({ name, key, oneOf }) => [
      name,
      key,
      oneOf?.name ?? name,
    ]);
    assertKeys(`sample.override(${model.name})`, overrides, [...new Set(names)]);
    this.#overrides.set(model, { ...this.#overrides.get(model), ...overrides });
  }

  /** Sets how many records `db:sample` gives this model, whatever number the command is given. 0 leaves it alone. */
  count(model: ModelClass<AnyModel>, count: number): void {
    assertCount(count, `The count of ${model.name}`);
    this.#counts.set(model, count);
  }

  /** Returns an unsaved record with these values, and generated ones in its other fields. Required parents are saved. */
  async build<R extends AnyModel>(
    model: ModelClass<R>,
    values: NoInfer<R>['$types']['input'] = {},
  ): Promise<R> {
    const record = await withLocale('en', () => this.#builder.build(model, values));
    if (record instanceof model) return record;
    throw new SetupError(`The constructor of ${model.name} returned a record of another model.`);
  }

  /** Builds a record and saves it, whatever the access rules say. Throws `ValidationError` if `values` are not valid. */
  async create<R extends AnyModel>(
    model: ModelClass<R>,
    values: NoInfer<R>['$types']['input'] = {},
  ): Promise<R> {
    const record = await this.build(model, values);
    return unrestricted(() => record.saveOrThrow());
  }

  /**
   * Adds records until every model has `count` of them, in one transaction and without mail or jobs.
   * This is the work of `db:sample`, but without its checks of which database is connected.
   */
  async fill({ count = this.#options.count, seed = this.#options.seed } = {}): Promise<FillReport> {
    const options = { ...this.#options, count, seed };
    assertOptions(options);
    const plans = new Map<AnyClass, Plan>();
    const models = new Set<AnyClass>(await appModels());
    // The loop also visits what it adds: models that are referred to, but that app/models does not export.
    for (const model of models) {
      const plan = this.#planOf(model);
      plans.set(model, plan);
      for (const { target } of plan.fields.filter(isAssociation)) models.add(target);
      for (const rows of plan.rows) models.add(rows.plan.model);
    }
    // One seed gives the same records in every app, also if an override or a callback translates.
    return withLocale('en', () => fillApp(options, this.#counts, [...plans.values()]));
  }

  #planOf(model: AnyClass): Plan {
    return planFor(model, (each) => this.#overrides.get(each) ?? {});
  }
}

/**
 * Sets up the app's sample data. The `sample-data` generator writes this call into `db/sample.ts`.
 *
 * @example
 * ```ts
 * const { faker } = await import('@faker-js/faker/locale/en');
 * const sample = sampleData({ faker, seed: 1, today: '2026-06-01', count: 30, password: 'sample-password' });
 *
 * sample.override(Post, { title: () => faker.book.title() });
 * sample.count(Comment, 200);
 * ```
 */
export function sampleData(options: SampleOptions): SampleData {
  return new SampleData(options);
}
