import { z } from 'zod';
import { areSideEffectsOff, assertKeys, captureContext } from '../../extend.ts';
import { SetupError } from '../../index.ts';
import { queueEngine } from './entries.ts';
import { hours, minutes } from './waiting.ts';

const LONGEST_KEY = 300;
/** About the longest delay that `setTimeout` supports. */
const LONGEST_TIMEOUT = hours(24 * 24);

/** The options of `job`. */
export interface JobOptions<Args extends z.ZodType = z.ZodType> {
  /**
   * A Zod schema for the arguments, checked when the job is enqueued and again when it runs. They
   * are stored as JSON, so pass an id instead of a record, and use `z.coerce.date()` for a date.
   */
  args?: Args;
  /** How many times to try the job, from 1 to 1000. The default is 5. */
  tries?: number;
  /** The time limit for one try, in milliseconds. The default is 15 minutes. */
  timeout?: number;
  /**
   * Runs the job on a cron schedule, in the app's time zone: `0 3 * * *` is daily at 03:00. A
   * scheduled job cannot have required arguments.
   */
  schedule?: string;
  /**
   * By default a job runs as the user who enqueued it, with the context values that are carried
   * into jobs. With `false`, it has no user and no context values.
   */
  asUser?: false;
}

export interface EnqueueOptions {
  /** Delays the job by this many milliseconds, such as `minutes(5)`. */
  wait?: number;
  /** The earliest time to run the job. */
  at?: Date;
  /**
   * Prevents duplicates: while a job of this class with this key is waiting or running, no second
   * one is added. It can have up to 300 characters.
   */
  key?: string;
}

/**
 * Throw it in a job when trying again cannot help. The job fails at once, and stays in the queue
 * with this message. After any other error, the job is retried.
 *
 * @example
 * ```ts
 * export class PublishJob extends job({ args: z.object({ postId: z.int() }) }) {
 *   async perform() {
 *     const post = await Post.findBy({ id: this.args.postId });
 *     if (!post) throw new PermanentFailure('The post no longer exists.');
 *     await post.update({ published: true });
 *   }
 * }
 * ```
 */
export class PermanentFailure extends Error {}

/** An instance of a job class, which a worker creates for each try. */
export abstract class Job<Args = unknown> {
  /** The arguments that were passed to `enqueue`, parsed by the `args` schema. */
  readonly args: Args;
  /**
   * Aborts at the time limit, and when the worker has to give the job up, as at shutdown. Pass it
   * to `fetch` and other slow calls.
   */
  readonly signal: AbortSignal;
  /** The number of this try, counted from 1. */
  readonly attempt: number;

  constructor(args: Args, signal: AbortSignal, attempt: number) {
    this.args = args;
    this.signal = signal;
    this.attempt = attempt;
  }

  /** Does the job's work. If it throws, the job is retried until it has no tries left. */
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

/** The class that `job` returns. */
export type JobBase<Args extends z.ZodType> = (abstract new (
  args: z.output<Args>,
  signal: AbortSignal,
  attempt: number,
) => Job<z.output<Args>>) & {
  /** The options that were passed to `job`, with their defaults. */
  readonly settings: Settings;
  /**
   * Adds the job to the queue, as part of the current transaction. Returns the job's id, or
   * `undefined` if a job with the same `key` is already there.
   */
  enqueue(...parameters: Parameters<z.input<Args>>): Promise<number | undefined>;
};

export function isJobClass(value: unknown): value is JobClass {
  return typeof value === 'function' && value.prototype instanceof Job;
}

/** Validates the arguments, and returns them as they will be after a round trip through JSON. */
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
    throw new TypeError(
      'In the options of enqueue(), wait takes milliseconds, such as minutes(5), and at takes a Date.',
    );
  if (key !== undefined && (key.length > LONGEST_KEY || key.includes('\0')))
    throw new TypeError(
      `A job's key must be text of at most ${LONGEST_KEY} characters, with no NUL character.`,
    );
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

/**
 * Returns the base class for a background job. Implement `perform`, which reads `this.args`, and
 * export the class from a file in `app/jobs/`, where workers find it by its name. Call the static
 * `enqueue(args, { wait, at, key })` to run it.
 *
 * A job that throws is retried, with longer waits each time. A job can also run again after a
 * worker has crashed, so make it safe to run twice.
 *
 * @example
 * ```ts
 * export class PingJob extends job({ args: z.object({ postId: z.int() }), tries: 3 }) {
 *   async perform() {
 *     await fetch(`https://search.example/ping/${this.args.postId}`, { signal: this.signal });
 *   }
 * }
 *
 * await PingJob.enqueue({ postId: 1 }, { wait: minutes(5) });
 * ```
 */
export function job<Args extends z.ZodType = z.ZodObject<Record<never, never>>>(
  options?: JobOptions<Args>,
): JobBase<Args>;
export function job(options: JobOptions = {}): object {
  assertKeys('job()', options, ['args', 'tries', 'timeout', 'schedule', 'asUser']);
  const { args = z.object({}), tries = 5, timeout = minutes(15) } = options;
  if (!Number.isInteger(tries) || tries < 1 || tries > 1000)
    throw new SetupError('In job(), tries must be a whole number from 1 to 1000.');
  if (!(timeout > 0 && timeout <= LONGEST_TIMEOUT))
    throw new SetupError(
      'In job(), timeout must be a positive number of milliseconds, such as minutes(5), and at most 24 days.',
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
