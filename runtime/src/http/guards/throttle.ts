import { sql } from 'kysely';
import { db } from '../../database/connection.ts';
import { digest } from '../../kernel/secrets.ts';
import { HttpError } from '../http_error.ts';

/** basic-auth's migration makes it. Being in the database, the counts hold across instances and restarts. */
const TABLE = 'throttles';

export interface ThrottleLimit {
  /** What is counted. It is stored hashed, since people type passwords into login fields. */
  key: string;
  attempts: number;
  minutes: number;
}

const turns = new Map<string, Promise<unknown>>();

/** One statement counts and reads, so that attempts sent all at once cannot slip through together. */
async function count({ key, attempts, minutes }: ThrottleLimit, now: number): Promise<void> {
  const { rows } = await sql<{ attempts: number; ends_at: number }>`
    insert into ${sql.table(TABLE)} (digest, attempts, ends_at) values (${digest(key)}, 1, ${now + minutes * 60_000})
    on conflict (digest) do update set attempts = ${sql.table(TABLE)}.attempts + 1
    returning attempts, ends_at`.execute(db());
  const [row] = rows;
  if (!row || row.attempts <= attempts) return;
  const seconds = Math.ceil((row.ends_at - now) / 1000);
  const wait = Math.ceil(seconds / 60);
  throw new HttpError(
    429,
    `Too many attempts. Please try again in ${wait} minute${wait > 1 ? 's' : ''}.`,
    { 'retry-after': String(seconds) },
  );
}

/** Counts an attempt, and throws a 429 past a limit. The limits after the first one that is reached are not charged. */
export async function throttle(...limits: ThrottleLimit[]): Promise<void> {
  const now = Date.now();
  await db().deleteFrom(TABLE).where('ends_at', '<=', now).execute();
  for (const limit of limits) await count(limit, now);
}

/** As `throttle`, but an attempt that gives something is a success, and is not held against anyone. */
export function throttleFailures<T>(
  limits: ThrottleLimit[],
  attempt: () => Promise<T>,
): Promise<T> {
  const key = limits[0]?.key ?? '';
  // One client's attempts take turns, or a burst of good ones would reach the limit before any was taken back.
  const result = Promise.resolve(turns.get(key)).then(async () => {
    await throttle(...limits);
    const outcome = await attempt();
    const digests = limits.map((limit) => digest(limit.key));
    if (outcome)
      await db()
        .updateTable(TABLE)
        .set({ attempts: sql`attempts - 1` })
        .where('digest', 'in', digests)
        .execute();
    return outcome;
  });
  const turn: Promise<unknown> = result
    .catch(() => {})
    .then(() => turns.get(key) === turn && turns.delete(key));
  turns.set(key, turn);
  return result;
}
