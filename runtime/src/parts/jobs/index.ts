// Background jobs, imported as '#railsish/jobs'.

export { configureJobs } from './configuration.ts';
export {
  countJobs,
  discardJobs,
  JOB_STATES,
  type JobState,
  listJobs,
  type QueuedJob,
  retryJobs,
} from './entries.ts';
export { job, PermanentFailure } from './job.ts';
export { createQueue, dropQueue } from './migration.ts';
export { argumentsOf } from './tasks.ts';
export { enqueuedJobs, runJobs } from './testing.ts';
export { hours, minutes, seconds } from './waiting.ts';
