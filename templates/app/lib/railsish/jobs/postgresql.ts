import { EventEmitter, once } from 'node:events';
import { Logger, runMigrations, runTaskList, type Task } from 'graphile-worker';
import { sql } from 'kysely';
import pg from 'pg';
import { connected, db } from '../database/connection.ts';
import { isDirect } from '../database/prepared.ts';
import type { Engine, Payload, Perform } from './engine.ts';
import { noteTrouble, pause } from './waiting.ts';

/** All jobs are one task of the library's, which would let a name that no worker knows wait for ever. */
const TASK = 'railsish';
const SCHEMA = 'graphile_worker';
/** The library has no lease that a worker renews, so entries.ts writes to its table. package.json pins its minor version for that. */
const TABLE = `${SCHEMA}._private_jobs`;
const POLL_MS = 1000;
const MOST_CONNECTIONS = 10;
/** We log each job ourselves. */
const logger = new Logger(() => () => {});

function newPool(max: number): pg.Pool {
  const pool = new pg.Pool({
    connectionString: connected().url,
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
  const mayPrepare = await isDirect(client).finally(() => client.release());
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

export const postgresqlEngine: Engine = {
  table: TABLE,
  time: (ms = 0) => sql`clock_timestamp() + make_interval(secs => ${ms / 1000})`,

  /** The library migrates on a connection of its own, and passes over what it has done before. */
  async create() {
    const pgPool = newPool(2);
    try {
      await runMigrations({ pgPool, logger });
      await pgPool.query(
        `create index if not exists railsish_jobs_running on ${TABLE} (locked_at) where locked_at is not null`,
      );
    } finally {
      await pgPool.end();
    }
  },

  drop: () => db().schema.dropSchema(SCHEMA).ifExists().cascade().execute(),

  async add({ payload, key = null, tries, waitMs }) {
    const { rows } = await sql<{ id: number; revision: number }>`
      select id, revision from graphile_worker.add_job(${TASK}, ${JSON.stringify(payload)}, run_at => ${this.time(waitMs)},
        max_attempts => ${tries}, job_key => ${key}, job_key_mode => 'unsafe_dedupe')`.execute(
      db(),
    );
    return rows[0]?.revision === 0 ? rows[0].id : undefined;
  },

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
