// How the app's process words the errors that no request is there to show.
import { inspect } from 'node:util';
import { scriptCommand } from '../kernel/scripts.ts';
import { SetupError } from '../kernel/settings.ts';
import { causesOf } from '../server/development/errors/report.ts';
import { withoutSettings } from '../server/development/secrets.ts';
import type { Loaded } from './protocol.ts';

/** The lines of a stack that are about Node or about reloading. */
const MACHINERY =
  /\n +at .*(node:internal|railsish-entry|app-\d+-\d+\.cjs|[\\/]src[\\/]reloading[\\/]).*/g;
/** Not TypeError, which is also what defining a global a second time throws. */
const MISTAKES = [ReferenceError, SyntaxError, SetupError];

function textOf(error: unknown): string {
  if (error instanceof SetupError) return error.message;
  const stacks = [error, ...causesOf(error)].map((each) =>
    each instanceof Error ? String(each.stack).replace(MACHINERY, '') : inspect(each),
  );
  return withoutSettings(stacks.join('\nCaused by: '));
}

function adviceOn(error: unknown): string {
  if (!(error instanceof Error && error.message.startsWith('Cannot find package'))) return '';
  const install = scriptCommand('').replace('run ', 'install');
  return `\n\nIf packages are being installed, as a generator does, the app starts again when that is done. If not, check the name, or run: ${install}`;
}

/** For an error that was thrown while the code was loading. */
export function describeFailure(error: unknown): Loaded {
  return {
    failure: textOf(error) + adviceOn(error),
    isMistake: MISTAKES.some((kind) => error instanceof kind),
  };
}

/** A forgotten `await` does not end the process here, since that would also stop the jobs. The app's own listeners take precedence. */
export function reportUncaughtErrors(): void {
  process.on('unhandledRejection', (error) => {
    if (process.listenerCount('unhandledRejection') > 1) return;
    console.error(
      `${textOf(error)}\nNothing awaited this promise. Is an await missing? In production, this would end the process.`,
    );
  });
  process.on('uncaughtException', (error) => {
    if (process.listenerCount('uncaughtException') > 1) return;
    console.error(textOf(error));
    process.exit(1);
  });
}
