// Background jobs, imported as '#railsish/jobs'.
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
export { configureJobs, createQueue, dropQueue } from './setup.ts';
export { argumentsOf } from './tasks.ts';
export { enqueuedJobs, runJobs } from './testing.ts';
export { hours, minutes, seconds } from './waiting.ts';
