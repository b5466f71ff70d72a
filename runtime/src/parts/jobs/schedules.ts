import { Cron, CronPattern } from 'croner';
import { appTimeZone } from '../../extend.ts';
import { db, SetupError, transaction } from '../../index.ts';
import { enqueue, type JobClass } from './job.ts';

export const SCHEDULES = 'railsish_schedules';

/**
 * A job's cron schedule. A row stores when it last fired, and the one instance that manages to
 * update that row enqueues the job.
 */
export class Schedule {
  readonly #job: JobClass;
  /** It includes the pattern, so a changed pattern starts a new schedule. */
  readonly #name: string;
  /**
   * It works on the app's local times as if they were UTC, where daylight saving never skips or
   * repeats an hour.
   */
  readonly #cron: Cron;
  readonly #isHourly: boolean;
  #last: Date | undefined;

  constructor(job: JobClass, pattern: string) {
    this.#job = job;
    this.#name = `${job.name} ${pattern}`;
    try {
      this.#cron = new Cron(pattern, { utcOffset: 0 });
      if (!this.#cron.nextRun()) throw new Error('no future time matches it');
      this.#isHourly = !this.#cron.getOnce() && new CronPattern(pattern).hour.every(Boolean);
    } catch (error) {
      throw new SetupError(
        `The schedule of ${job.name}, "${pattern}", is not a valid cron expression, such as "0 3 * * *": ${error instanceof Error ? error.message : error}`,
      );
    }
    if (!job.settings.args.safeParse({}).success)
      throw new SetupError(
        `${job.name} has a schedule, so it cannot require arguments. Make them optional, or give them defaults.`,
      );
  }

  /**
   * A time that daylight saving skips is due just after the change, and a repeated time is due
   * once. Hourly schedules follow elapsed time.
   */
  isDue(last: Date, now: Date): boolean {
    const reading = (moment: Date): number => Date.parse(`${appTimeZone().readingOf(moment)}Z`);
    const from = this.#isHourly ? reading(now) - (Number(now) - Number(last)) : reading(last);
    const next = this.#cron.nextRun(new Date(from));
    return next !== null && Number(next) <= reading(now);
  }

  /**
   * Enqueues the job if it is due. Times that were missed, because no worker ran or the last job
   * had not ended, count as one at most.
   */
  async tick(now = new Date()): Promise<void> {
    if (this.#last && !this.isDue(this.#last, now)) return;
    this.#last = await transaction(async () => {
      const name = this.#name;
      await db()
        .insertInto(SCHEDULES)
        .values({ name, fired_at: now.toISOString() })
        .onConflict((conflict) => conflict.doNothing())
        .execute();
      const { fired_at } = await db()
        .selectFrom(SCHEDULES)
        .select('fired_at')
        .where('name', '=', name)
        .executeTakeFirstOrThrow();
      const last = fired_at instanceof Date ? fired_at : new Date(String(fired_at));
      if (!this.isDue(last, now)) return last;
      const { numUpdatedRows } = await db()
        .updateTable(SCHEDULES)
        .set({ fired_at: now.toISOString() })
        .where('name', '=', name)
        .where('fired_at', '=', last.toISOString())
        .executeTakeFirst();
      if (numUpdatedRows === 0n) return last;
      await enqueue(this.#job, {}, { key: 'schedule' });
      return now;
    });
  }
}
