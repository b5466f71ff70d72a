import {
  assertKeys,
  listModules,
  numberSetting,
  registerPart,
  type Service,
  type ServiceHost,
  useMailQueue,
} from '../../extend.ts';
import { log, SetupError } from '../../index.ts';
import { assertQueueRights, clearJobs, queueEngine } from './entries.ts';
import { assertMailKey, sendLater } from './mail.ts';
import { loadJobFiles, loadJobs } from './performing.ts';
import { tasks } from './tasks.ts';
import { Worker } from './worker.ts';

export interface JobsConfiguration {
  /** How many jobs one process runs at a time. `JOBS_CONCURRENCY` overrides it. */
  concurrency: number;
}

function hasWorker({ isAlone }: ServiceHost): boolean {
  const choice = (!isAlone && process.env.JOBS) || 'on';
  if (choice !== 'on' && choice !== 'off')
    throw new SetupError(`JOBS must be on or off, not "${choice}".`);
  return choice === 'on';
}

function workerService(configuration: JobsConfiguration): Service {
  return {
    async check(host) {
      hasWorker(host);
      if (listModules('app/mailers').length > 0) await assertMailKey();
      await assertQueueRights();
    },
    async start(host) {
      if (!hasWorker(host)) return undefined;
      const concurrency = numberSetting('JOBS_CONCURRENCY', configuration.concurrency);
      if (!Number.isInteger(concurrency) || concurrency < 1)
        throw new SetupError(
          "The jobs' concurrency has to be a whole number above 0. Check JOBS_CONCURRENCY and config/jobs.ts.",
        );
      const worker = new Worker(
        await queueEngine(),
        await loadJobs(),
        concurrency,
        host.shutdownMs,
      );
      if (host.isAlone) log().info('Waiting for jobs');
      return worker;
    },
  };
}

/**
 * Turns on the job queue, as the default export of `config/jobs.ts`. The server then runs a worker,
 * unless `JOBS=off` is set, and `deliverLater` sends mail through the queue. The `queue` generator
 * writes this file, and so does the first run of `job`.
 *
 * @example
 * ```ts
 * export default configureJobs({ concurrency: 5 });
 * ```
 */
export function configureJobs(configuration: JobsConfiguration): JobsConfiguration {
  assertKeys('configureJobs()', configuration, ['concurrency']);
  useMailQueue(sendLater);
  registerPart({
    name: 'jobs',
    tasks,
    services: { jobs: workerService(configuration) },
    beforeTest: clearJobs,
    afterReset: clearJobs,
    console: async () => Object.assign({}, ...(await loadJobFiles())),
  });
  return configuration;
}
