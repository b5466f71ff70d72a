import { scriptCommand } from '../../extend.ts';
import { SetupError } from '../../index.ts';
import {
  assertQueueRights,
  countJobs,
  discardJobs,
  JOB_STATES,
  listJobs,
  type QueuedJob,
  retryJobs,
} from './entries.ts';

const LONGEST_ARGUMENTS = 200;

/**
 * Formats a queued job's arguments as one line of JSON for display, cut after 200 characters. For
 * queued mail it shows only the recipient, because the rest is encrypted.
 *
 * @example
 * ```ts
 * for (const queued of await listJobs()) console.log(queued.name, argumentsOf(queued));
 * ```
 */
export function argumentsOf({ name, args }: QueuedJob): string {
  const text = name === 'DeliverMail' ? `to ${Object(args).to}` : JSON.stringify(args);
  return text.length > LONGEST_ARGUMENTS ? `${text.slice(0, LONGEST_ARGUMENTS)}…` : text;
}

async function list([wanted]: readonly string[]): Promise<void> {
  const states = JOB_STATES.filter((state) => state === (wanted ?? state));
  if (states.length === 0)
    throw new SetupError(`There is no state "${wanted}". Choose from: ${JOB_STATES.join(', ')}.`);
  await assertQueueRights();
  const counts = await countJobs();
  for (const state of states) {
    const jobs = await listJobs({ state, limit: wanted ? 1000 : 20 });
    console.log(
      `${counts[state]} ${state}${jobs.length < counts[state] ? `, of which the oldest ${jobs.length}` : ''}`,
    );
    for (const job of jobs) {
      const when =
        state === 'waiting' || state === 'retrying' ? `  due ${job.runAt.toISOString()}` : '';
      const lines = [
        `#${job.id}  ${job.name} ${argumentsOf(job)}  tries: ${job.attempts}${when}`,
        ...(job.error ? [`    ${job.error.split('\n')[0]}`] : []),
      ];
      // Arguments and errors may hold a visitor's text, and this goes to a terminal.
      for (const line of lines) console.log(`  ${line.replace(/\p{Cc}/gu, ' ')}`);
    }
  }
}

function changing(
  verb: string,
  change: typeof retryJobs,
): (words: readonly string[]) => Promise<void> {
  return async (words) => {
    if (words.length === 0 || !words.every((word) => /^(#?\d{1,15}|failed)$/.test(word)))
      throw new SetupError(
        `Pass the ids of the jobs, or "failed" for all failed jobs. To see the ids, run: ${scriptCommand('jobs:list')}`,
      );
    await assertQueueRights();
    for (const word of words) {
      const count = await change(word === 'failed' ? word : Number(word.replace('#', '')));
      if (count === 0 && word !== 'failed')
        throw new SetupError(`There is no job ${word}, or it is running.`);
      console.log(`${verb} ${count} ${count === 1 ? 'job' : 'jobs'}.`);
    }
  };
}

export const tasks = {
  'jobs:list': list,
  'jobs:retry': changing('Retrying', retryJobs),
  'jobs:discard': changing('Discarded', discardJobs),
};
