import type { RawBuilder } from 'kysely';
import type { CapturedContext, Schema } from '../../extend.ts';

/** What is stored of a job. */
export interface Payload extends CapturedContext {
  /** The name of the job's class. */
  name: string;
  args: unknown;
}

export interface NewEntry {
  payload: Payload;
  key: string | undefined;
  tries: number;
  waitMs: number;
}

/** A job that a worker has taken. */
export interface Claim {
  id: number;
  payload: Payload;
  /** Counted from 1. */
  attempt: number;
  tries: number;
  holder: string;
}

/**
 * Runs a job, and throws if it fails. If `settles()` is true afterwards, it also deletes the job or
 * schedules its retry; otherwise the engine does that.
 */
export type Perform = (claim: Claim, settles: () => boolean) => Promise<void>;

/**
 * The queue's implementation for one database. Both engines store jobs in the same columns, which
 * entries.ts reads.
 */
export interface Engine {
  readonly table: string;
  /** Whether workers may be on other machines, which share no files and can lose their connection one by one. */
  readonly spansMachines: boolean;
  /** SQL for the time `ms` from now, by the clock that all workers share. */
  time(ms?: number): RawBuilder<unknown>;
  create(schema: Schema): Promise<void>;
  drop(schema: Schema): Promise<void>;
  /** Throws if the database would not let this connection use the queue. */
  assertRights?(): Promise<void>;
  /**
   * Adds a job in the current transaction. Returns its id, or `undefined` if another job has the
   * key.
   */
  add(entry: NewEntry): Promise<number | undefined>;
  /** Passes due jobs to `perform`, up to `concurrency` at a time, until `stop` aborts. */
  work(concurrency: number, perform: Perform, stop: AbortSignal): Promise<void>;
}
