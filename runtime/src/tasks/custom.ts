import { parts, partTask } from '../kernel/lifecycle.ts';
import { importModule, listModules, SetupError } from '../kernel/settings.ts';

/** Calls the default export of lib/tasks/NAME.ts with the other words, or else a part's task of that name. */
export async function runTask([name = '', ...words]: readonly string[]): Promise<unknown> {
  const names = listModules('lib/tasks');
  const { default: task } = names.includes(name) ? await importModule(`lib/tasks/${name}`) : {};
  if (typeof task === 'function') return task(...words);
  const added = partTask(name);
  if (added) return added(words);
  const others = [...parts.values()].flatMap(({ tasks = {} }) => Object.keys(tasks)).join(', ');
  throw new SetupError(
    `lib/tasks has no task "${name}". Its tasks are: ${names.join(', ') || 'none'}.${others && ` Optional parts add these: ${others}.`}`,
  );
}
