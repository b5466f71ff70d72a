import { Cron, CronPattern } from 'croner';
import { appTimeZone } from '../../extend.ts';
import { db, SetupError, transaction } from '../../index.ts';
import { enqueue, type JobClass } from './job.ts';

export const SCHEDULES = 'railsish_schedules';

/** When a job fires. A row remembers when it last did, and whichever instance moves that on enqueues it. */
export class Schedule {
  readonly #job: JobClass;
  /** A changed pattern starts anew. */
  readonly #name: string;
  /** It is given the readings of the app's clocks as if they were in UTC, where no hour is skipped or doubled. */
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

  /** A time of day that the clocks skip is due when they have jumped, and one that they repeat is due once. Hourly ones go by real time. */
  isDue(last: Date, now: Date): boolean {
    const reading = (moment: Date): number => Date.parse(`${appTimeZone().readingOf(moment)}Z`);
    const from = this.#isHourly ? reading(now) - (Number(now) - Number(last)) : reading(last);
    const next = this.#cron.nextRun(new Date(from));
    return next !== null && Number(next) <= reading(now);
  }

  /** Several times that passed while no worker ran count as one. So do those while its last job has not ended. */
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
