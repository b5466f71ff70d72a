import { boot, databaseUrl, loadModels } from './boot.ts';
import { reach } from './database/connect.ts';
import { disconnect } from './database/connection.ts';
import { backgroundDone } from './kernel/background.ts';
import { currentQueue } from './kernel/queue.ts';
import { environment, SetupError } from './kernel/settings.ts';

const [name = '', ...words] = process.argv.slice(2);

const TASKS: Record<string, () => Promise<void>> = {
  serve: async () => (await import('./tasks/serve.ts')).serve(words),
  jobs: async () => (await import('./tasks/serve.ts')).work(),
  routes: async () => (await import('./tasks/inspect.ts')).printRoutes(),
  console: async () => (await import('./tasks/inspect.ts')).openConsole(),
  task: async () => (await import('./tasks/custom.ts')).runTask(words),
  'db:migrate': async () => (await import('./tasks/database.ts')).runMigrations(),
  'db:rollback': async () => (await import('./tasks/database.ts')).rollBack(words),
  'db:status': async () => (await import('./tasks/database.ts')).printStatus(words),
  'db:check': async () => (await import('./tasks/check/check.ts')).checkSchema(words),
  'db:seed': async () => (await import('./tasks/database.ts')).seed(),
};

async function queueTask(): Promise<void> {
  const task = currentQueue()?.tasks[name];
  if (!task)
    throw new SetupError(
      `There is no task "${name}". The first job brings jobs:list, jobs:retry and jobs:discard.`,
    );
  await task(words);
}

async function main(): Promise<void> {
  if (name === 'test') {
    process.env.NODE_ENV = 'test';
    return (await import('./tasks/test.ts')).loadTests(words);
  }
  if (name === 'build') return (await import('./tasks/build.ts')).build();
  const task = name.startsWith('jobs:') ? queueTask : TASKS[name];
  if (!task)
    throw new SetupError(
      `There is no task "${name}". Choose from: test, build, ${Object.keys(TASKS).join(', ')}.`,
    );
  // So that it never sees a database that matters.
  if (name === 'db:check') process.env.NODE_ENV = 'test';
  await boot();
  if (environment() === 'production' && (name === 'serve' || name === 'jobs'))
    (await import('./tasks/production.ts')).assertProductionSettings(await loadModels());
  if (name !== 'routes' && name !== 'db:check')
    await reach(databaseUrl(), { create: name === 'db:migrate' });
  await task().finally(backgroundDone).finally(disconnect);
}

await main().catch((error: unknown) => {
  console.error(error instanceof SetupError ? error.message : error);
  process.exitCode = 1;
});
