import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format } from 'node:util';
import { createHelpers } from 'yeoman-test';
import type { ManifestGenerator } from './base/manifest-generator.ts';
import { homeOf } from './core/lookup/home.ts';
import { loadGenerator } from './core/lookup/loading.ts';
import { findGenerator } from './core/lookup/lookup.ts';

export interface GenerateOptions {
  /** Where the user would type the command. */
  cwd: string;
  /** By question: `{ overwrite: ['d', 'y'] }`. Without answers, the run is like one with no terminal. */
  answers?: Record<string, string | string[]>;
}

export interface Generated {
  /** Everything that was printed. */
  output: string;
  /** The message of the failure, if the run failed. */
  error: string | undefined;
}

/** Runs the generator whose index file is `path`, with the words of a command line, on yeoman-test. */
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
    callback: (_answer, { question }) => queues[question.name]?.shift() ?? 'q',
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

/** A new app, without its packages, in a temporary folder that goes when the process ends. */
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
