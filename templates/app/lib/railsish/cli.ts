// What the scripts in package.json run.
import { backgroundDone } from './background.ts';
import { boot } from './boot.ts';
import { disconnect } from './database/connection.ts';
import { SetupError } from './settings.ts';

const [name = '', ...words] = process.argv.slice(2);

const TASKS: Record<string, () => Promise<void>> = {
  serve: async () => (await import('./tasks/serve.ts')).serve(words),
  routes: async () => (await import('./tasks/inspect.ts')).printRoutes(),
  console: async () => (await import('./tasks/inspect.ts')).openConsole(),
  task: async () => (await import('./tasks/custom.ts')).runTask(words),
  'db:migrate': async () => (await import('./tasks/database.ts')).runMigrations(),
  'db:rollback': async () => (await import('./tasks/database.ts')).rollBack(words),
  'db:status': async () => (await import('./tasks/database.ts')).printStatus(words),
  'db:seed': async () => (await import('./tasks/database.ts')).seed(),
};

async function main(): Promise<void> {
  if (name === 'test') {
    process.env.NODE_ENV = 'test';
    return (await import('./tasks/test.ts')).loadTests(words);
  }
  const task = TASKS[name];
  if (!task)
    throw new SetupError(
      `There is no task "${name}". Choose from: test, ${Object.keys(TASKS).join(', ')}.`,
    );
  await boot();
  await task().finally(backgroundDone).finally(disconnect);
}

await main().catch((error: unknown) => {
  console.error(error instanceof SetupError ? error.message : error);
  process.exitCode = 1;
});
