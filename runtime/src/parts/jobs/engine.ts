import type { RawBuilder } from 'kysely';
import type { CapturedContext, Schema } from '../../extend.ts';

/** What is stored of a job. */
export interface Payload extends CapturedContext {
  /** Its class. */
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

/** Runs a job, and throws if it has failed. If `settles` then says so, it also takes it off the queue, or puts it back for later. */
export type Perform = (claim: Claim, settles: () => boolean) => Promise<void>;

/** How one kind of database takes jobs in and gives them out. Both keep them in the same columns, which entries.ts reads. */
export interface Engine {
  readonly table: string;
  /** Whether workers may be on other machines, which share no files and can lose their connection one by one. */
  readonly spansMachines: boolean;
  /** The time, this much from now, by the clock that all workers share. */
  time(ms?: number): RawBuilder<unknown>;
  create(schema: Schema): Promise<void>;
  drop(schema: Schema): Promise<void>;
  /** Throws if the database would not let this connection use the queue. */
  assertRights?(): Promise<void>;
  /** In the current transaction. Gives the id, or nothing if another job has the key. */
  add(entry: NewEntry): Promise<number | undefined>;
  /** Hands due jobs to `perform`, so many at a time, until the signal. */
  work(concurrency: number, perform: Perform, stop: AbortSignal): Promise<void>;
}
