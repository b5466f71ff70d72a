import { randomUUID } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { sql } from 'kysely';
import { afterCommit, db } from '../../index.ts';
import type { Claim, Engine } from './engine.ts';
import { noteTrouble, pause } from './waiting.ts';

const TABLE = 'railsish_jobs';
/** SQLite does not tell one process of another's commit. Looking takes no lock. */
const POLL_MS = 40;
const AVAILABLE = sql<boolean>`locked_at is null and attempts < max_attempts`;

/** Of the workers in this process that wait for a job. */
const alarms = new Set<AbortController>();

function wake(): void {
  for (const alarm of alarms) alarm.abort();
}

function timeIn(ms = 0): string {
  return new Date(Date.now() + ms).toISOString();
}

function due(now: string) {
  return db()
    .selectFrom(TABLE)
    .select('id')
    .where(AVAILABLE)
    .where('run_at', '<=', now)
    .orderBy('run_at')
    .limit(sql.lit(1));
}

async function claimNext(holder: string): Promise<Claim | undefined> {
  const now = timeIn();
  if (!(await due(now).executeTakeFirst())) return undefined;
  const row = await db()
    .updateTable(TABLE)
    .set({ locked_at: now, locked_by: holder, attempts: sql`attempts + 1` })
    .where('id', '=', due(now))
    .returningAll()
    .executeTakeFirst();
  return (
    row && {
      id: Number(row.id),
      payload: JSON.parse(String(row.payload)),
      attempt: Number(row.attempts),
      tries: Number(row.max_attempts),
      holder,
    }
  );
}

export const sqliteEngine: Engine = {
  table: TABLE,
  spansMachines: false,
  time: (ms) => sql`${timeIn(ms)}`,

  async create(schema) {
    await schema.createTable(TABLE, (t) => {
      t.json('payload', { required: true });
      t.string('key');
      t.datetime('run_at', { required: true });
      t.integer('attempts', { required: true, default: 0 });
      t.integer('max_attempts', { required: true });
      t.text('last_error');
      t.datetime('locked_at');
      t.string('locked_by');
    });
    const index = (name: string) => db().schema.createIndex(`${TABLE}_${name}`).on(TABLE);
    await index('due').column('run_at').where(AVAILABLE).execute();
    await index('key').column('key').unique().where(sql<boolean>`key is not null`).execute();
    await index('running').column('locked_at').where(sql<boolean>`locked_at is not null`).execute();
  },

  drop: (schema) => schema.dropTable(TABLE),

  async add({ payload, key = null, tries, waitMs }) {
    const row = {
      payload: JSON.stringify(payload),
      key,
      max_attempts: tries,
      run_at: timeIn(waitMs),
    };
    const added = await db()
      .insertInto(TABLE)
      .values(row)
      .onConflict((conflict) => conflict.doNothing())
      .returning('id')
      .executeTakeFirst();
    if (alarms.size > 0) await afterCommit(wake);
    return added && Number(added.id);
  },

  async work(concurrency, perform, stop) {
    const [holder, running] = [randomUUID(), new Set<Promise<unknown>>()];
    while (!stop.aborted) {
      const claim =
        running.size < concurrency ? await claimNext(holder).catch(noteTrouble) : undefined;
      if (claim) {
        const job: Promise<unknown> = perform(claim, () => true)
          .catch(() => {})
          .then(() => running.delete(job) && wake());
        running.add(job);
        // Statements are synchronous, so requests would get no turn.
        await setImmediate();
        continue;
      }
      const alarm = new AbortController();
      alarms.add(alarm);
      await pause(POLL_MS, alarm.signal);
      alarms.delete(alarm);
    }
    await Promise.all(running);
  },
};
