import { sql } from 'kysely';
import { db } from '../../database/connection.ts';
import { translate } from '../../kernel/language/messages.ts';
import { digest } from '../../kernel/secrets.ts';
import { HttpError } from '../http_error.ts';

/** basic-auth's migration makes it. Being in the database, the counts hold across instances and restarts. */
const TABLE = 'throttles';

/** One rate limit: at most `attempts` for this `key` in `minutes`. */
export interface ThrottleLimit {
  /**
   * Names what is counted, such as an action and an IP address. It is stored as a hash, because
   * people sometimes type a password into a login field.
   */
  key: string;
  /** How many attempts are allowed in the period. */
  attempts: number;
  /** The length of the period, which starts with the first attempt. */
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
    translate(
      'Too many attempts. Please try again in {count, plural, one {# minute} other {# minutes}}.',
      { count: wait },
    ),
    { 'retry-after': String(seconds) },
  );
}

/**
 * Rate-limits an action. It counts one attempt against each limit, and throws an `HttpError` with
 * status 429 and `Retry-After` if a limit is exceeded. The limits after that one are not counted.
 *
 * The counts are in the `throttles` table, so they hold across instances and restarts. The
 * migration of `basic-auth` creates that table.
 *
 * @example
 * ```ts
 * class CommentsController extends scaffold(ApplicationController, Comment) {
 *   override async create() {
 *     await throttle({ key: `comment by ${networkOf(this.request.ip)}`, attempts: 10, minutes: 60 });
 *     return super.create();
 *   }
 * }
 * ```
 */
export async function throttle(...limits: ThrottleLimit[]): Promise<void> {
  const now = Date.now();
  await db().deleteFrom(TABLE).where('ends_at', '<=', now).execute();
  for (const limit of limits) await count(limit, now);
}

/**
 * Like `throttle`, but counts only the attempts that fail, as for a password or a code. It calls
 * `attempt` unless a limit is exceeded, and returns its result. A truthy result is a success, and
 * is not counted.
 *
 * @example
 * ```ts
 * class Coupon extends model('coupons', { code: string({ required: true, unique: true }) }) {}
 *
 * class CouponsController extends ApplicationController {
 *   async check() {
 *     const limit = { key: `coupon by ${networkOf(this.request.ip)}`, attempts: 5, minutes: 15 };
 *     const code = this.param('code');
 *     const coupon = await throttleFailures([limit], () => Coupon.findBy({ code }));
 *     return coupon ? this.json(coupon) : this.head(404);
 *   }
 * }
 * ```
 */
export function throttleFailures<T>(
  limits: ThrottleLimit[],
  attempt: () => Promise<T>,
): Promise<T> {
  const key = limits[0]?.key ?? '';
  // Attempts with the same key run one at a time. Each is counted first and refunded on success, so
  // a burst of valid attempts could otherwise reach the limit.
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
