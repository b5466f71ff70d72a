import { importModule, listModules, SetupError } from '../settings.ts';
import { holdTests } from '../testing/setup.ts';

/**
 * Loads the tests, or those whose path contains one of `wanted`, for node:test to run. They share
 * one process: starting one for each file would take most of the time.
 */
export async function loadTests(wanted: readonly string[]): Promise<void> {
  const parts = wanted.map((part) => part.replaceAll('\\', '/').replace(/^\.\/|\.tsx?$/g, ''));
  // A generator's tests need the `railsish` command, which the app's own must do without.
  const folders = parts.length > 0 ? ['test', 'lib/generators'] : ['test'];
  const files = folders
    .flatMap((folder) => listModules(folder).map((name) => `${folder}/${name}`))
    .filter(
      (path) =>
        path.endsWith('_test') && (parts.length === 0 || parts.some((part) => path.includes(part))),
    );
  if (files.length === 0)
    throw new SetupError(
      `There is no test file${wanted.length > 0 ? ` that matches ${wanted.join(' or ')}` : ''}.`,
    );
  await holdTests(async () => {
    for (const path of files) await importModule(path);
  });
}
