import { after, before } from 'node:test';
import { shutdown } from '../boot.ts';
import { loadImportCycles } from '../kernel/imports/cycles.ts';
import { parts as appParts } from '../kernel/lifecycle.ts';
import { importModule, listModules, SetupError } from '../kernel/settings.ts';

async function importEach(paths: readonly string[]): Promise<void> {
  await loadImportCycles();
  for (const path of paths) await importModule(path);
}

function withoutEnding(word: string): string {
  return word.replaceAll('\\', '/').replace(/^\.\/|\.tsx?$/g, '');
}

/** The test files, or those whose path contains one of `wanted`, as `importModule` takes them. */
function findFiles(wanted: readonly string[]): string[] {
  const parts = wanted.map(withoutEnding);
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
  return files;
}

async function runFiles(files: readonly string[]): Promise<void> {
  const loading = importEach(files);
  // node:test would start a file's tests while the next is being imported. If both then wait for one
  // module, it takes that file's `describe` for part of the running test, and loses it.
  before(() => loading);
  await loading;
}

/** Gives false if the tests have run in another process. */
async function runWithOptions(words: readonly string[]): Promise<boolean> {
  const options = (await import('./tests/options.ts')).parseOptions(words, findFiles);
  if (options.watch) await (await import('./tests/watch.ts')).watchTests(words);
  else if (options.coverage) await (await import('./tests/coverage.ts')).measureCoverage(words);
  else await (await import('./tests/selection.ts')).runSelected(options, importEach);
  return !options.watch && !options.coverage;
}

/**
 * Loads the tests that the words of the command line ask for, for node:test to run. They share
 * one process: starting one for each file would take most of the time.
 */
export async function loadTests(words: readonly string[]): Promise<void> {
  if (!words.some((word) => /^-|:/.test(word))) await runFiles(findFiles(words));
  else if (!(await runWithOptions(words))) return;
  // After the tests' own hooks, which may still use the database.
  if ([...appParts.values()].some((part) => part.shutdown)) after(shutdown);
}
