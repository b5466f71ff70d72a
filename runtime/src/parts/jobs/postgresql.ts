import { EventEmitter, once } from 'node:events';
import { Logger, runMigrations, runTaskList, type Task } from 'graphile-worker';
import { type RawBuilder, sql } from 'kysely';
import pg from 'pg';
import { databaseInfo } from '../../extend.ts';
import { db } from '../../index.ts';
import type { Engine, NewEntry, Payload, Perform } from './engine.ts';
import { assertRights, disableRowSecurity, SCHEMA } from './postgresql_rights.ts';
import { noteTrouble, pause } from './waiting.ts';

/**
 * All jobs use one graphile-worker task. With a task for each class, a job whose class no worker
 * knows would wait for ever.
 */
const TASK = 'railsish';
/**
 * graphile-worker has no renewable leases, so entries.ts writes to its private table. That is why
 * package.json pins its minor version.
 */
const TABLE = `${SCHEMA}._private_jobs`;
const POLL_MS = 1000;
const MOST_CONNECTIONS = 10;
/** We log each job ourselves. */
const logger = new Logger(() => () => {});

function newPool(max: number): pg.Pool {
  const pool = new pg.Pool({
    connectionString: databaseInfo().url,
    max,
    connectionTimeoutMillis: 10_000,
    query_timeout: 60_000,
    keepAlive: true,
    allowExitOnIdle: true,
  });
  return pool.on('error', noteTrouble).on('connect', (client) => client.on('error', () => {}));
}

/** Runs one of the library's worker pools until it is stopped, or gives up on a lost connection. */
async function workOnce(
  pgPool: pg.Pool,
  concurrency: number,
  perform: Perform,
  stop: AbortSignal,
): Promise<void> {
  const client = await pgPool.connect();
  const { rows } = await client
    .query('select pg_backend_pid() as pid')
    .finally(() => client.release());
  // Detects a pooler such as PgBouncer, which reports its own process id on connecting and does not
  // keep prepared statements.
  const mayPrepare = rows[0]?.pid === Reflect.get(client, 'processID');
  // Before its migration has run, the library would print each worker's failure.
  await pgPool.query(`select from ${TABLE} limit 0`);
  if (stop.aborted) return;
  const events = new EventEmitter();
  let isBroken = false;
  const task: Task = (_payload, { job }) => {
    const payload: Payload = Object(job.payload);
    const claim = {
      id: Number(job.id),
      payload,
      attempt: job.attempts,
      tries: job.max_attempts,
      holder: job.locked_by ?? '',
    };
    return perform(claim, () => isBroken);
  };
  const workers = runTaskList(
    {
      concurrency,
      events,
      logger,
      noHandleSignals: true,
      noPreparedStatements: !mayPrepare,
      pollInterval: POLL_MS,
      // Without batches, a completion that fails is a rejection that nobody handles.
      preset: { worker: { completeJobBatchDelay: 0, failJobBatchDelay: 0 } },
    },
    { [TASK]: task },
    pgPool,
  );
  const shutDown = (): void => void Promise.resolve(workers.gracefulShutdown()).catch(() => {});
  stop.addEventListener('abort', shutDown);
  // A pool remembers the failure of its first query for ever.
  let hasAnswered = false;
  for (const name of ['worker:getJob:empty', 'job:start'])
    events.once(name, () => {
      hasAnswered = true;
    });
  events.on('worker:getJob:error', ({ error }) => {
    noteTrouble(error);
    if (!hasAnswered) shutDown();
  });
  try {
    // After such a failure the pool takes no more jobs, settles none, and never ends.
    await Promise.race([
      workers.promise,
      once(events, 'pool:fatalError').then(([{ error }]) => Promise.reject(error)),
    ]);
  } finally {
    isBroken = true;
    stop.removeEventListener('abort', shutDown);
  }
}

function time(ms = 0): RawBuilder<unknown> {
  return sql`clock_timestamp() + make_interval(secs => ${ms / 1000})`;
}

/**
 * Not by the library's add_job, which locks the job that has the key until the caller commits. If that job is
 * running, its worker then waits for the lock and can renew none of its leases.
 */
async function add({ payload, key, tries, waitMs }: NewEntry): Promise<number | undefined> {
  const [jobs, tasks] = [sql.table(TABLE), sql.table(`${SCHEMA}._private_tasks`)];
  const { rows } = await sql<{ id: number }>`
    with known as (select id from ${tasks} where identifier = ${TASK}),
    registered as (
      insert into ${tasks} (identifier) select ${TASK} where not exists (select from known)
      on conflict (identifier) do update set identifier = excluded.identifier returning id
    ),
    added as (
      insert into ${jobs} (task_id, payload, run_at, max_attempts, key)
      values (coalesce((select id from known), (select id from registered)),
        ${JSON.stringify(payload)}, ${time(waitMs)}, ${tries}, ${key ?? null})
      on conflict (key) do nothing returning id
    )
    select id, pg_notify('jobs:insert', json_build_object('r', id, 'count', 1)::text) from added`.execute(
    db(),
  );
  if (rows[0]) return rows[0].id;
  // A waiting job with this key replaces the new one, so lock it: it must not start before the
  // caller has committed.
  await sql`select from ${jobs} where key = ${key} and locked_at is null for key share skip locked`.execute(
    db(),
  );
  return undefined;
}

export const postgresqlEngine: Engine = {
  table: TABLE,
  spansMachines: true,
  time,

  /**
   * graphile-worker migrates on its own connection, and skips the steps that it has already run.
   */
  async create() {
    const pgPool = newPool(2);
    try {
      await runMigrations({ pgPool, logger });
      await disableRowSecurity(pgPool);
      await pgPool.query(
        `create index if not exists railsish_jobs_running on ${TABLE} (locked_at) where locked_at is not null`,
      );
    } finally {
      await pgPool.end();
    }
  },

  drop: () => db().schema.dropSchema(SCHEMA).ifExists().cascade().execute(),

  add,
  assertRights,

  async work(concurrency, perform, stop) {
    // One listens for new jobs, and one deletes finished ones.
    const pgPool = newPool(Math.min(concurrency + 2, MOST_CONNECTIONS));
    while (!stop.aborted) {
      await workOnce(pgPool, concurrency, perform, stop).catch(noteTrouble);
      await pause(POLL_MS, stop);
    }
    await pgPool.end();
  },
};
