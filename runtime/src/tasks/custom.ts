import { importModule, listModules, SetupError } from '../kernel/settings.ts';

/** Calls the default export of lib/tasks/NAME.ts with the other words. */
export async function runTask([name = '', ...words]: readonly string[]): Promise<void> {
  const names = listModules('lib/tasks');
  const { default: task } = names.includes(name) ? await importModule(`lib/tasks/${name}`) : {};
  if (typeof task !== 'function')
    throw new SetupError(`lib/tasks has no task "${name}". It has: ${names.join(', ') || 'none'}.`);
  await task(...words);
}
