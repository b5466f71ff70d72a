import { boot, databaseUrl, loadConfiguration, loadModels, loadParts, shutdown } from './boot.ts';
import { reach } from './database/connect.ts';
import {
  commandsOf,
  partCheck,
  partServices,
  parts,
  partTask,
  type Task,
} from './kernel/lifecycle.ts';
import { environment, SetupError } from './kernel/settings.ts';

const [name = '', ...words] = process.argv.slice(2);

const TASKS: Record<string, Task> = {
  serve: async () => (await import('./tasks/serve.ts')).serve(words),
  routes: async () => (await import('./tasks/inspect.ts')).printRoutes(),
  console: async () => (await import('./tasks/inspect.ts')).openConsole(),
  task: async () => (await import('./tasks/custom.ts')).runTask(words),
  'db:migrate': async () => (await import('./tasks/database.ts')).runMigrations(),
  'db:rollback': async () => (await import('./tasks/database.ts')).rollBack(words),
  'db:status': async () => (await import('./tasks/database.ts')).printStatus(words),
  'db:check': async () => (await import('./tasks/check/check.ts')).checkSchema(words),
  'db:seed': async () => (await import('./tasks/database.ts')).seed(),
};

/** A part may have had a task of this name before it was built in, and then keeps it. */
const RESET = 'db:reset';

function chosenTask(): Task {
  const [own, added] = [
    ['dev', 'test', 'build', ...Object.keys(TASKS)],
    [...parts.values()].flatMap(commandsOf),
  ];
  const taken = added.find((each) => own.includes(each));
  if (taken)
    throw new SetupError(`A part has the task "${taken}", which is built in. Rename the part's.`);
  const service = partServices().get(name);
  if (service) return async () => (await import('./tasks/serve.ts')).runAlone(service);
  const task = Object.hasOwn(TASKS, name) ? TASKS[name] : (partTask(name) ?? partCheck(name));
  if (task) return task;
  if (name === RESET) return async () => (await import('./tasks/reset.ts')).resetDatabase(words);
  throw new SetupError(
    `There is no task "${name}". Choose from: ${[...new Set([...own, RESET, ...added])].join(', ')}.`,
  );
}

async function main(): Promise<void> {
  // db:check too, so that it never sees a database that matters.
  if (name === 'test' || name === 'db:check') process.env.NODE_ENV = 'test';
  if (name === 'test' || name === 'build') await loadParts();
  if (name === 'test') return (await import('./tasks/test.ts')).loadTests(words);
  if (name === 'build') return (await import('./tasks/build.ts')).build();
  await loadConfiguration();
  const task = chosenTask();
  if (partCheck(name)) return void (await task(words));
  // Before connecting, which can create the database.
  if (name === RESET && !partTask(name))
    (await import('./tasks/development_database.ts')).assertNotProduction(name);
  try {
    await boot();
    if (environment() === 'production' && (name === 'serve' || partServices().has(name)))
      (await import('./tasks/production.ts')).assertProductionSettings(await loadModels());
    if (name !== 'routes' && name !== 'db:check')
      await reach(databaseUrl(), { create: name === 'db:migrate' || name === RESET });
    await task(words);
  } finally {
    await shutdown();
  }
}

await main().catch((error: unknown) => {
  console.error(error instanceof SetupError ? error.message : error);
  process.exitCode = 1;
});
