import { inspect } from 'node:util';
import { numberSetting } from '../../extend.ts';
import { log } from '../../index.ts';
import type { Claim, Engine } from './engine.ts';
import { finish, freeAbandoned, giveUp, grantAnotherTry, putBack, renewLeases } from './entries.ts';
import { PermanentFailure } from './job.ts';
import { type Classes, performJob } from './performing.ts';
import { Schedule } from './schedules.ts';
import { endsWithin, noteTrouble, pause, seconds } from './waiting.ts';

const LONGEST_ERROR = 4000;
/**
 * At shutdown, the time for a job to react to its signal, and then the time for returning it to the
 * queue.
 */
const LAST_CALL_MS = 1500;

/** A job that is returned at shutdown waits this long, by which time this process has exited. */
const EXIT_MS = 7000;

/** The reason for stopping a job that has not itself failed, such as a shutdown. */
class Interruption extends Error {}

interface Try {
  claim: Claim;
  stopper: AbortController;
  /** Settles when the job's own code has ended. */
  ended: Promise<void>;
}

function describe(error: unknown): string {
  const isOurs = error instanceof PermanentFailure || error instanceof Interruption;
  const text =
    error instanceof Error
      ? isOurs
        ? error.message
        : (error.stack ?? error.message)
      : inspect(error);
  return text.replaceAll('\0', '').slice(0, LONGEST_ERROR).toWellFormed();
}

/**
 * How long running jobs get to finish at shutdown. The default leaves time to return them to the
 * queue before the process exits.
 */
function graceMs(shutdownMs: number): number {
  const usual = Math.max(0, shutdownMs - 2 * LAST_CALL_MS) / 1000;
  return seconds(numberSetting('JOBS_SHUTDOWN_WAIT', usual));
}

/** Runs jobs, keeps their leases, and fires schedules. */
export class Worker {
  readonly #queue: Engine;
  readonly #classes: Classes;
  readonly #leaseMs = seconds(numberSetting('JOBS_LEASE', 30));
  readonly #graceMs: number;
  readonly #tries = new Set<Try>();
  /** Jobs that are past their time limit and still running. */
  readonly #runaways = new Set<Try>();
  readonly #stopping = new AbortController();
  readonly #stopped = new AbortController();
  readonly #working: Promise<unknown>;
  readonly #leasing: Promise<void>;

  constructor(queue: Engine, classes: Classes, concurrency: number, shutdownMs: number) {
    this.#graceMs = graceMs(shutdownMs);
    this.#queue = queue;
    this.#classes = classes;
    const schedules = [...classes.values()].flatMap((job) =>
      job.settings.schedule ? new Schedule(job, job.settings.schedule) : [],
    );
    this.#working = Promise.all([
      queue.work(
        concurrency,
        (claim, settles) => this.#perform(claim, settles),
        this.#stopping.signal,
      ),
      this.#fire(schedules),
    ]);
    this.#leasing = this.#keepLeases();
  }

  /**
   * Lets running jobs finish, and returns those that take too long to the queue. Returns false if
   * any is still running.
   */
  async stop(): Promise<boolean> {
    this.#stopping.abort();
    let isIdle = await endsWithin(this.#graceMs, this.#working);
    if (!isIdle) {
      const reason = new Interruption('It was handed back at a shutdown.');
      for (const { stopper } of this.#tries) stopper.abort(reason);
      isIdle = await endsWithin(LAST_CALL_MS, this.#working);
      const handBack = async ({ claim }: Try): Promise<void> => {
        await grantAnotherTry(this.#queue, claim);
        await putBack(this.#queue, claim, reason.message, EXIT_MS);
      };
      await endsWithin(LAST_CALL_MS, Promise.all([...this.#tries].map(handBack)));
    }
    this.#stopped.abort();
    return (await endsWithin(LAST_CALL_MS, this.#leasing)) && isIdle && this.#runaways.size === 0;
  }

  async #perform(claim: Claim, settles: () => boolean): Promise<void> {
    const { id, payload, attempt } = claim;
    const [stopper, start] = [new AbortController(), performance.now()];
    const run = () => performJob(payload, this.#classes, stopper.signal, attempt);
    // A try that lost its lease, or one that is retried by hand, may still be running here.
    const earlier = [...this.#tries, ...this.#runaways].find((each) => each.claim.id === id);
    const own = { claim, stopper, ended: earlier ? earlier.ended.then(run, run) : run() };
    this.#tries.add(own);
    try {
      await this.#withinLimit(own);
      log().info('Did %s #%d in %d ms', payload.name, id, Math.round(performance.now() - start));
      if (settles()) await this.#patiently(() => finish(this.#queue, claim));
    } catch (thrown) {
      const isOwn = thrown instanceof PermanentFailure || !stopper.signal.aborted;
      throw new Error(await this.#fail(claim, isOwn ? thrown : stopper.signal.reason, settles));
    } finally {
      this.#tries.delete(own);
    }
  }

  /**
   * Enforces the time limit. JavaScript cannot be killed from outside, so a job that is past its
   * limit is retried only if it has stopped.
   */
  #withinLimit(own: Try): Promise<void> {
    const { claim, stopper, ended } = own;
    const limitMs = this.#classes.get(claim.payload.name)?.settings.timeout ?? this.#leaseMs;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(async () => {
        const problem = `It ran past its time limit of ${limitMs / 1000} s`;
        stopper.abort(new Error(`${problem}.`));
        if (await endsWithin(claim.attempt < claim.tries ? this.#leaseMs : 0, ended)) return;
        this.#runaways.add(own);
        reject(
          new PermanentFailure(
            `${problem} and has not stopped, so it is not tried again. Pass this.signal to what it waits for.`,
          ),
        );
        await ended.catch(() => {});
        this.#runaways.delete(own);
      }, limitMs);
      ended.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  /** Records a failed try, and returns the error's text as it is stored. */
  async #fail(claim: Claim, err: unknown, settles: () => boolean): Promise<string> {
    const { id, payload, attempt, tries } = claim;
    const isLast =
      !(err instanceof Interruption) && (err instanceof PermanentFailure || attempt >= tries);
    log()[isLast ? 'error' : 'warn'](
      { err },
      '%s #%d failed on try %d, and %s',
      payload.name,
      id,
      attempt,
      isLast ? 'is kept' : 'will be tried again',
    );
    if (isLast) await this.#patiently(() => giveUp(this.#queue, claim));
    if (err instanceof Interruption)
      await this.#patiently(() => grantAnotherTry(this.#queue, claim));
    if (settles()) await this.#patiently(() => putBack(this.#queue, claim, describe(err)));
    return describe(err);
  }

  async #patiently(write: () => Promise<void>): Promise<void> {
    while (!this.#stopped.signal.aborted) {
      if (await write().then(() => true, noteTrouble)) return;
      await pause(seconds(0.5), this.#stopped.signal);
    }
  }

  async #keepLeases(): Promise<void> {
    const { signal } = this.#stopped;
    let [renewed, inTouchSince] = [performance.now(), performance.now()];
    // SQLite needs no watchdog: a lock that stops this worker from renewing a lease also stops
    // others from taking the job.
    const watch = this.#queue.spansMachines
      ? setTimeout(() => this.#interrupt([...this.#tries]), this.#leaseMs * 0.8)
      : undefined;
    while (!signal.aborted) {
      try {
        const tries = [...this.#tries];
        const kept = await renewLeases(
          this.#queue,
          tries.map(({ claim }) => claim),
        );
        watch?.refresh();
        this.#interrupt(tries.filter(({ claim }) => !kept.includes(claim.id)));
        // After an outage, give the other workers time to renew their leases before freeing their
        // jobs.
        if (performance.now() - renewed > this.#leaseMs / 2) inTouchSince = performance.now();
        renewed = performance.now();
        const freed =
          renewed - inTouchSince > this.#leaseMs / 2 &&
          (await freeAbandoned(this.#queue, this.#leaseMs));
        if (freed) log().warn('Freed %d jobs whose worker has gone', freed);
      } catch (error) {
        noteTrouble(error);
      }
      await pause(this.#leaseMs / 6, signal);
    }
    clearTimeout(watch);
  }

  #interrupt(tries: readonly Try[]): void {
    for (const own of tries)
      if (this.#tries.has(own))
        own.stopper.abort(new Interruption('Its worker lost the database, and with it the lease.'));
  }

  async #fire(schedules: readonly Schedule[]): Promise<void> {
    const { signal } = this.#stopping;
    while (schedules.length > 0 && !signal.aborted) {
      for (const schedule of schedules) await schedule.tick().catch(noteTrouble);
      await pause(1005 - (Date.now() % 1000), signal);
    }
  }
}
