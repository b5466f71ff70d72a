import type { Faker } from '@faker-js/faker';
import { assertKeys } from '../../extend.ts';
import { type AnyModel, SetupError } from '../../index.ts';

export const MOST_RECORDS = 100_000;

/**
 * The options of `sampleData`.
 *
 * @example
 * ```ts
 * const options: Omit<SampleOptions, 'faker'> = { seed: 1, today: '2026-06-01', count: 30, password: 'sample-password' };
 * ```
 */
export interface SampleOptions {
  /** The Faker instance of one locale, such as that of `@faker-js/faker/locale/en`. */
  faker: Faker;
  /** The same seed gives the same records. */
  seed: number;
  /** The day that generated dates are relative to, as `YYYY-MM-DD`. It takes the place of the clock. */
  today: string;
  /** How many records each model gets, unless the command is given a number. */
  count: number;
  /** The password of every generated user. */
  password: string;
}

/**
 * What an override function is given.
 *
 * @example
 * ```ts
 * const title = ({ index }: OverrideContext<Post>): string => `Chapter ${index + 1}`;
 * ```
 */
export interface OverrideContext<R> {
  /** The unsaved record. It has its generated values, and those of the overrides that are listed before this one. */
  readonly record: R;
  /** The record's position among those of its model, counted from 0. */
  readonly index: number;
  /** What `db:sample` stores as the record's `created_at`. */
  readonly createdAt: Date;
}

/**
 * For each field that you want to choose yourself: a value, or a function that returns one for each record.
 *
 * @example
 * ```ts
 * const overrides: Overrides<Post> = { title: ({ index }) => `Post ${index + 1}`, body: 'To be written.' };
 * ```
 */
export type Overrides<R extends AnyModel, Input = R['$types']['input']> = {
  [K in keyof Input]?: Input[K] | ((context: OverrideContext<R>) => Input[K] | Promise<Input[K]>);
};

export function assertCount(count: number, title: string): void {
  if (!Number.isInteger(count) || count < 0 || count > MOST_RECORDS)
    throw new SetupError(
      `${title} must be a whole number from 0 to ${MOST_RECORDS}, not ${count}.`,
    );
}

/** For callers that the type checker did not see, and for what types cannot say. */
export function assertOptions(options: SampleOptions): void {
  assertKeys('sampleData()', options, ['faker', 'seed', 'today', 'count', 'password']);
  const { faker, seed, today, count, password } = options;
  const wrong = (name: string, wanted: string): SetupError =>
    new SetupError(`The option ${name} of sampleData() must be ${wanted}.`);
  if (typeof faker?.seed !== 'function')
    throw wrong('faker', "the faker that '@faker-js/faker/locale/en' exports");
  if (!Number.isSafeInteger(seed)) throw wrong('seed', 'a whole number');
  if (!/^\d{4}-\d\d-\d\d$/.test(today) || !new Date(today).toJSON()?.startsWith(today))
    throw wrong('today', "a date such as '2026-06-01'");
  assertCount(count, 'The option count of sampleData()');
  if (typeof password !== 'string' || password === '') throw wrong('password', 'some text');
}
