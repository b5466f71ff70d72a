import { run } from 'graphile-worker';

// The same concurrency as the app's worker, and with BATCHES its settings too.
await run({
  connectionString: process.env.DATABASE_URL,
  concurrency: 5,
  taskList: { railsish() {} },
  preset: { worker: process.env.BATCHES ? { completeJobBatchDelay: 0, failJobBatchDelay: 0 } : {} },
});
