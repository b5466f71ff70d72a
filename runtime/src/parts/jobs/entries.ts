// What is done to stored jobs, the same on both engines.
import { sql } from 'kysely';
import { databaseInfo, type Row } from '../../extend.ts';
import { db } from '../../index.ts';
import type { Claim, Engine, Payload } from './engine.ts';
import { sqliteEngine } from './sqlite.ts';

/** A try that a job lost through no fault of its own is given back, but not for ever: it may be what kills the worker. */
const MOST_STARTS = 20;
const ANOTHER_TRY = sql`max_attempts + case when attempts < ${sql.lit(MOST_STARTS)} then 1 else 0 end`;
const UNLOCKED = { locked_at: null, locked_by: null };

export const JOB_STATES = ['failed', 'running', 'retrying', 'waiting'] as const;
export type JobState = (typeof JOB_STATES)[number];

const IS_IN: Record<JobState, ReturnType<typeof sql<boolean>>> = {
  failed: sql`locked_at is null and attempts >= max_attempts`,
  running: sql`locked_at is not null`,
  retrying: sql`locked_at is null and attempts > 0 and attempts < max_attempts`,
  waiting: sql`locked_at is null and attempts = 0`,
};

export interface QueuedJob {
  id: number;
  name: string;
  args: unknown;
  state: JobState;
  attempts: number;
  runAt: Date;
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

/** Oldest first. */
export async function listJobs({
  state,
  limit = 100,
  offset = 0,
}: {
  state?: JobState | undefined;
  limit?: number;
  offset?: number;
} = {}): Promise<QueuedJob[]> {
  const { table } = await queueEngine();
  const rows = await db()
    .selectFrom(table)
    .selectAll()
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

/** Has a job run now, with as many tries again as it had. One that is running is left alone. Gives how many there were. */
export async function retryJobs(which: number | 'failed'): Promise<number> {
  const { table, time } = await queueEngine();
  const result = await db()
    .updateTable(table)
    .set({ attempts: 0, run_at: time() })
    .where(chosen(which))
    .executeTakeFirst();
  return Number(result.numUpdatedRows);
}

/** One that is running is left alone. Gives how many there were. */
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

/** Gives the ids of those that are still this worker's. It always writes, so it also shows that the database would let others. */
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
