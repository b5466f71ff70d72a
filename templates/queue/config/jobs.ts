import { configureJobs } from '#railsish/jobs';

export default configureJobs({ concurrency: 5 });
