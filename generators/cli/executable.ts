import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { homeOf } from '../core/lookup/home.ts';
import { launch, reportingFailure } from './launch.ts';

/**
 * Runs an application generator as a program of its own, with the arguments of this process. The
 * program has `--help` and `--version`. If the run fails, it prints the message and sets exit code 1.
 *
 * @example
 * ```ts
 * // bin/create-tool.js
 * await runExecutable(new URL('../generators/app/index.js', import.meta.url));
 * ```
 */
export function runExecutable(generator: URL | string): Promise<void> {
  const file = typeof generator === 'string' ? generator : fileURLToPath(generator);
  const [, program = '', ...words] = process.argv;
  return reportingFailure(async () => {
    const { id, version } = homeOf(file);
    if (words[0] === '--version') return console.log(version);
    await launch(file, id, words, (name) =>
      name === id ? basename(program).replace(/\.js$/, '') : `bin/generate ${name}`,
    );
  });
}
