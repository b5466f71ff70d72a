import { z } from 'zod';
import { areSideEffectsOff, assertKeys, captureContext } from '../../extend.ts';
import { SetupError } from '../../index.ts';
import { queueEngine } from './entries.ts';
import { hours, minutes } from './waiting.ts';

const LONGEST_KEY = 300;
/** As far as a timer goes. */
const LONGEST_TIMEOUT = hours(24 * 24);

export interface JobOptions<Args extends z.ZodType = z.ZodType> {
  /** Checked when it is enqueued, and again when it runs. They are stored as JSON in between. */
  args?: Args;
  /** The default is 5. */
  tries?: number;
  /** For one try, in milliseconds. The default is 15 minutes. */
  timeout?: number;
  /** In cron's syntax and the app's time zone: `0 3 * * *`. */
  schedule?: string;
  /** With `false` it acts as nobody, and not as the user who enqueued it, and it carries no context values. */
  asUser?: false;
}

export interface EnqueueOptions {
  /** In milliseconds: `minutes(5)`. */
  wait?: number;
  at?: Date;
  /** While a job of this class with this key waits or runs, no second one is added. */
  key?: string;
}

/** Thrown by a job, it ends the job's tries. */
export class PermanentFailure extends Error {}

export abstract class Job<Args = unknown> {
  readonly args: Args;
  /** Fires at the time limit, and when the worker has to give the job up. Pass it to `fetch` and the like. */
  readonly signal: AbortSignal;
  /** Counted from 1. */
  readonly attempt: number;

  constructor(args: Args, signal: AbortSignal, attempt: number) {
    this.args = args;
    this.signal = signal;
    this.attempt = attempt;
  }

  abstract perform(): unknown;
}

type Settings = Required<Pick<JobOptions, 'args' | 'tries' | 'timeout'>> & JobOptions;

export interface JobClass {
  readonly name: string;
  readonly settings: Settings;
  new (args: unknown, signal: AbortSignal, attempt: number): Job;
}

type Parameters<Input> =
  Record<never, never> extends Input
    ? [args?: Input, options?: EnqueueOptions]
    : [args: Input, options?: EnqueueOptions];

export type JobBase<Args extends z.ZodType> = (abstract new (
  args: z.output<Args>,
  signal: AbortSignal,
  attempt: number,
) => Job<z.output<Args>>) & {
  readonly settings: Settings;
  /** As part of the current transaction. Gives the job's id, or nothing if its key is taken. */
  enqueue(...parameters: Parameters<z.input<Args>>): Promise<number | undefined>;
};

export function isJobClass(value: unknown): value is JobClass {
  return typeof value === 'function' && value.prototype instanceof Job;
}

/** As they will come back from the database. */
function storable(name: string, schema: z.ZodType, args: unknown): unknown {
  const given = schema.safeParse(args);
  if (!given.success)
    throw new TypeError(`${name} cannot take these arguments:\n${z.prettifyError(given.error)}`);
  const stored: unknown = JSON.parse(JSON.stringify(args));
  const read = schema.safeParse(stored);
  if (read.success) return stored;
  throw new TypeError(
    `The arguments of ${name} do not survive as JSON. Use z.coerce.date() for a date, and an id for a record.\n${z.prettifyError(read.error)}`,
  );
}

export async function enqueue(
  { name, settings }: Pick<JobClass, 'name' | 'settings'>,
  args: unknown = {},
  options: EnqueueOptions = {},
): Promise<number | undefined> {
  assertKeys('enqueue()', options, ['wait', 'at', 'key']);
  const { at, key, wait = 0 } = options;
  const waitMs = wait + (at ? Number(at) - Date.now() : 0);
  if (!(Math.abs(waitMs) < hours(1e6)))
    throw new TypeError('wait takes milliseconds, such as minutes(5), and at takes a Date.');
  if (key !== undefined && (key.length > LONGEST_KEY || key.includes('\0')))
    throw new TypeError(`A job's key is text of at most ${LONGEST_KEY} characters.`);
  const payload = {
    name,
    args: storable(name, settings.args, args),
    ...(settings.asUser !== false && captureContext()),
  };
  if (areSideEffectsOff()) return undefined;
  return (await queueEngine()).add({
    payload,
    key: key === undefined ? key : `${name} ${key}`,
    tries: settings.tries,
    waitMs: Math.max(0, waitMs),
  });
}

/** The base class of a job. Export the class from a file in app/jobs, where workers find it by its name. */
export function job<Args extends z.ZodType = z.ZodObject<Record<never, never>>>(
  options?: JobOptions<Args>,
): JobBase<Args>;
export function job(options: JobOptions = {}): object {
  assertKeys('job()', options, ['args', 'tries', 'timeout', 'schedule', 'asUser']);
  const { args = z.object({}), tries = 5, timeout = minutes(15) } = options;
  if (!Number.isInteger(tries) || tries < 1 || tries > 1000)
    throw new SetupError("A job's tries is a whole number from 1 to 1000.");
  if (!(timeout > 0 && timeout <= LONGEST_TIMEOUT))
    throw new SetupError(
      "A job's timeout is in milliseconds, such as minutes(5), and at most 24 days.",
    );
  abstract class Base extends Job {
    static readonly settings: Settings = { ...options, args, tries, timeout };

    static enqueue(
      this: JobClass,
      given?: unknown,
      when?: EnqueueOptions,
    ): Promise<number | undefined> {
      return enqueue(this, given, when);
    }
  }
  return Base;
}
