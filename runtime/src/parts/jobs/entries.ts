// What is done to stored jobs, the same on both engines.
import { sql } from 'kysely';
import { databaseInfo, type Row } from '../../extend.ts';
import { db } from '../../index.ts';
import type { Claim, Engine, Payload } from './engine.ts';
import { sqliteEngine } from './sqlite.ts';

/**
 * A job gets an extra try when its worker dies, but only this often, because the job itself may be
 * what kills the worker.
 */
const MOST_STARTS = 20;
const ANOTHER_TRY = sql`max_attempts + case when attempts < ${sql.lit(MOST_STARTS)} then 1 else 0 end`;
/** Of a mail with large attachments, a list gets only the address. A hundred of them would fill the memory. */
const LISTED_PAYLOAD = sql`case
  when length(cast(payload as text)) > 100000 and cast(payload as text) like '{"name":"DeliverMail",%'
  then '{"name":"DeliverMail","args":{"to":' || cast(payload -> 'args' -> 'to' as text) || '}}'
  else cast(payload as text) end`.as('payload');
const UNLOCKED = { locked_at: null, locked_by: null };

/**
 * Every `JobState`: `failed`, `running`, `retrying` and `waiting`.
 *
 * @example
 * ```ts
 * const counts = await countJobs();
 * for (const state of JOB_STATES) console.log(`${counts[state]} ${state}`);
 * ```
 */
export const JOB_STATES = ['failed', 'running', 'retrying', 'waiting'] as const;
/**
 * The state of a job in the queue. A job that succeeds is deleted, so there is no state for that.
 *
 * - `waiting`: it has not been tried yet.
 * - `running`: a worker is running it.
 * - `retrying`: it has failed, and will be tried again.
 * - `failed`: it has no tries left, and stays until you retry or discard it.
 *
 * @example
 * ```ts
 * async function oldestJob(state: JobState) {
 *   const [oldest] = await listJobs({ state, limit: 1 });
 *   return oldest;
 * }
 * ```
 */
export type JobState = (typeof JOB_STATES)[number];

const IS_IN: Record<JobState, ReturnType<typeof sql<boolean>>> = {
  failed: sql`locked_at is null and attempts >= max_attempts`,
  running: sql`locked_at is not null`,
  retrying: sql`locked_at is null and attempts > 0 and attempts < max_attempts`,
  waiting: sql`locked_at is null and attempts = 0`,
};

/**
 * A job in the queue, as `listJobs` returns it.
 *
 * @example
 * ```ts
 * function summarize({ id, name, attempts, error }: QueuedJob): string {
 *   return `#${id} ${name}, tried ${attempts} times: ${error ?? 'no error'}`;
 * }
 * ```
 */
export interface QueuedJob {
  /** The id that `retryJobs` and `discardJobs` take. */
  id: number;
  /** The name of the job's class. */
  name: string;
  /** The arguments, as they are stored in JSON. A large email has only `to`. */
  args: unknown;
  /** Whether it is waiting, running, retrying or failed. */
  state: JobState;
  /** How many times it has been started. */
  attempts: number;
  /** The earliest time of its next try. */
  runAt: Date;
  /** The error of its last failed try, if any. */
  error: string | null;
}

let postgresqlEngine: Engine | undefined;

/** An app on SQLite never loads the other's library. */
export async function queueEngine(): Promise<Engine> {
  if (databaseInfo().name === 'sqlite') return sqliteEngine;
  postgresqlEngine ??= (await import('./postgresql.ts')).postgresqlEngine;
  return postgresqlEngine;
}

export async function assertQueueRights(): Promise<void> {
  await (await queueEngine()).assertRights?.();
}

function payloadOf(row: Row): Payload {
  return JSON.parse(String(row.payload));
}

/**
 * Lists the jobs in the queue, oldest first.
 *
 * @example
 * ```ts
 * for (const { name, error } of await listJobs({ state: 'failed', limit: 20 }))
 *   console.log(`${name}: ${error}`);
 * ```
 */
export async function listJobs({
  state,
  limit = 100,
  offset = 0,
}: {
  /** Lists only the jobs in this state. */
  state?: JobState | undefined;
  /** The most jobs to return. The default is 100. */
  limit?: number;
  /** The number of jobs to skip. */
  offset?: number;
} = {}): Promise<QueuedJob[]> {
  const { table } = await queueEngine();
  const rows = await db()
    .selectFrom(table)
    .select(['id', 'attempts', 'max_attempts', 'run_at', 'locked_at', 'last_error', LISTED_PAYLOAD])
    .where(state ? IS_IN[state] : sql<boolean>`true`)
    .orderBy('id')
    .limit(limit)
    .offset(offset)
    .execute();
  return rows.map((row) => {
    const [{ name, args }, attempts] = [payloadOf(row), Number(row.attempts)];
    const idle =
      attempts >= Number(row.max_attempts) ? 'failed' : attempts > 0 ? 'retrying' : 'waiting';
    const runAt = row.run_at instanceof Date ? row.run_at : new Date(String(row.run_at));
    return {
      id: Number(row.id),
      name,
      args,
      state: row.locked_at ? 'running' : idle,
      attempts,
      runAt,
      error: row.last_error ? String(row.last_error) : null,
    };
  });
}

/**
 * Counts the jobs in each `JobState`.
 *
 * @example
 * ```ts
 * const { failed } = await countJobs();
 * if (failed > 0) log().warn(`${failed} jobs have failed`);
 * ```
 */
export async function countJobs(): Promise<Record<JobState, number>> {
  const { table } = await queueEngine();
  const counts = JOB_STATES.map((state) => sql`count(*) filter (where ${IS_IN[state]})`.as(state));
  const row = await db().selectFrom(table).select(counts).executeTakeFirstOrThrow();
  return {
    failed: Number(row.failed),
    running: Number(row.running),
    retrying: Number(row.retrying),
    waiting: Number(row.waiting),
  };
}

function chosen(which: number | 'failed') {
  return which === 'failed' ? IS_IN.failed : sql<boolean>`id = ${which} and locked_at is null`;
}

/**
 * Makes the job with this id, or every failed job, due now, and resets its count of tries. A
 * running job is not affected. Returns the number of jobs that were changed.
 *
 * @example
 * ```ts
 * const count = await retryJobs('failed');
 * console.log(`Retrying ${count} jobs`);
 * ```
 */
export async function retryJobs(which: number | 'failed'): Promise<number> {
  const { table, time } = await queueEngine();
  const result = await db()
    .updateTable(table)
    .set({ attempts: 0, run_at: time() })
    .where(chosen(which))
    .executeTakeFirst();
  return Number(result.numUpdatedRows);
}

/**
 * Deletes the job with this id, or every failed job. A running job is not affected. Returns the
 * number of jobs that were deleted.
 *
 * @example
 * ```ts
 * for (const { id, name } of await listJobs({ state: 'failed' }))
 *   if (name === 'DigestJob') await discardJobs(id);
 * ```
 */
export async function discardJobs(which: number | 'failed'): Promise<number> {
  const { table } = await queueEngine();
  return Number(
    (await db().deleteFrom(table).where(chosen(which)).executeTakeFirst()).numDeletedRows,
  );
}

function held({ table }: Engine, { id, holder }: Claim) {
  return db().updateTable(table).where('id', '=', id).where('locked_by', '=', holder);
}

export async function finish({ table }: Engine, { id }: Pick<Claim, 'id'>): Promise<void> {
  await db().deleteFrom(table).where('id', '=', id).execute();
}

/** With graphile-worker's backoff: e to the power of the try, in seconds, and at most six hours. */
export async function putBack(
  queue: Engine,
  claim: Claim,
  error: string,
  waitMs = Math.exp(Math.min(claim.attempt, 10)) * 1000,
): Promise<void> {
  const run_at = queue.time(waitMs);
  await held(queue, claim)
    .set({ ...UNLOCKED, run_at, last_error: error })
    .execute();
}

/** Makes this try the last, and frees the job's key. */
export async function giveUp(queue: Engine, claim: Claim): Promise<void> {
  await held(queue, claim).set({ max_attempts: claim.attempt, key: null }).execute();
}

export async function grantAnotherTry(queue: Engine, claim: Claim): Promise<void> {
  await held(queue, claim)
    .set({ max_attempts: claim.tries + 1 })
    .execute();
}

/**
 * Returns the ids of the jobs that this worker still holds. It always runs an update, so success
 * also shows that the database accepts writes.
 */
export async function renewLeases(
  { table, time }: Engine,
  claims: readonly Claim[],
): Promise<number[]> {
  const each = claims.map(({ id, holder }) => sql`(id = ${id} and locked_by = ${holder})`);
  const rows = await db()
    .updateTable(table)
    .set({ locked_at: time() })
    .where(sql<boolean>`${sql.join([sql`false`, ...each], sql` or `)}`)
    .returning('id')
    .execute();
  return rows.map(({ id }) => Number(id));
}

/** Frees the jobs of workers that have not renewed their leases for this long. */
export async function freeAbandoned({ table, time }: Engine, leaseMs: number): Promise<number> {
  const result = await db()
    .updateTable(table)
    .set({
      ...UNLOCKED,
      max_attempts: ANOTHER_TRY,
      key: sql`case when attempts < ${ANOTHER_TRY} then key end`,
      last_error: 'Its worker was killed, or lost the database.',
    })
    .where('locked_at', 'is not', null)
    .where('locked_at', '<', time(-leaseMs))
    .executeTakeFirst();
  return Number(result.numUpdatedRows);
}

export async function clearJobs(): Promise<void> {
  await db()
    .deleteFrom((await queueEngine()).table)
    .execute();
}
