import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format } from 'node:util';
import { createHelpers } from 'yeoman-test';
import type { ManifestGenerator } from './base/manifest-generator.ts';
import { homeOf } from './core/lookup/home.ts';
import { loadGenerator } from './core/lookup/loading.ts';
import { findGenerator } from './core/lookup/lookup.ts';

/**
 * The options of `runGenerator`: where to run the generator, and how to answer its questions.
 *
 * @example
 * ```ts
 * import { resolve } from 'node:path';
 *
 * // If a file conflicts, first ask for the diff, and then overwrite it.
 * const options: GenerateOptions = { cwd: await temporaryApp(), answers: { overwrite: ['d', 'y'] } };
 * await runGenerator(resolve('lib/generators/service/index.ts'), ['Billing'], options);
 * ```
 */
export interface GenerateOptions {
  /** The folder in which the user would type the command. */
  cwd: string;
  /**
   * The answers to give, by the name of the question. Use a list for a question that is asked more
   * than once. Without `answers`, the generator runs as it does without a terminal.
   */
  answers?: Record<string, string | string[]>;
}

/**
 * The result of `runGenerator`: what the generator printed, and whether it failed.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 *
 * function assertCreated({ output, error }: Generated, path: string): void {
 *   assert.equal(error, undefined);
 *   assert.ok(output.includes(`create  ${path}`));
 * }
 * ```
 */
export interface Generated {
  /** Everything that the generator printed. */
  output: string;
  /** The error message if the run failed, and otherwise `undefined`. */
  error: string | undefined;
}

/**
 * Runs a generator in a test, and writes its files to disk. `path` is the absolute path of the
 * generator's index file, and `words` are the arguments and flags as they would be typed.
 *
 * If the generator fails, the promise still resolves, with the message in `error`. This function
 * needs the package `yeoman-test` to be installed.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 * import { fileURLToPath } from 'node:url';
 *
 * const generator = fileURLToPath(new URL('./index.ts', import.meta.url));
 * const { output, error } = await runGenerator(generator, ['Billing'], { cwd: await temporaryApp() });
 * assert.equal(error, undefined);
 * assert.match(output, /app\/services\/billing/);
 * ```
 */
export async function runGenerator(
  path: string,
  words: readonly string[],
  { cwd, answers }: GenerateOptions,
): Promise<Generated> {
  let output = '';
  const queues = Object.fromEntries(
    Object.entries(answers ?? {}).map(([name, given]) => [name, [given].flat()]),
  );
  const helpers = createHelpers({});
  const adapter = helpers.createTestAdapter({
    mockedAnswers: Object.fromEntries(Object.keys(queues).map((name) => [name, name])),
    callback: (_answer, { question }) => queues[question.name]?.shift() ?? question.default ?? 'q',
  });
  Object.assign(adapter, { stdin: { isTTY: answers !== undefined } });
  adapter.log.write = (...parts: unknown[]) => {
    output += format(...parts);
    return adapter.log;
  };

  const previous = process.cwd();
  try {
    const { Class } = await loadGenerator<ManifestGenerator>(path);
    const unforced: object = { force: false };
    await helpers
      .create(
        Class,
        { cwd, tmpdir: false, autoCleanup: false, resolved: path, namespace: homeOf(path).id },
        { adapter, ...unforced },
      )
      .withArguments([...words])
      .withOptions(unforced)
      .run();
    return { output, error: undefined };
  } catch (error) {
    return { output, error: error instanceof Error ? error.message : String(error) };
  } finally {
    process.chdir(previous);
  }
}

/**
 * Creates a new railsish app to test a generator in, and returns the path of its folder. The app's
 * packages are not installed. The folder is deleted when the process exits.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 * import { existsSync } from 'node:fs';
 * import { join } from 'node:path';
 *
 * const app = await temporaryApp();
 * assert.ok(existsSync(join(app, 'config/routes.ts')));
 * ```
 */
export async function temporaryApp(): Promise<string> {
  const cwd = realpathSync(mkdtempSync(join(tmpdir(), 'railsish-')));
  process.once('exit', () => rmSync(cwd, { recursive: true, force: true }));
  const { error } = await runGenerator(
    findGenerator('railsish:app', cwd),
    ['app', '--skip-install', '--skip-git'],
    { cwd },
  );
  if (error) throw new Error(error);
  return join(cwd, 'app');
}
