import { sessionOf } from '../base/environment.ts';
import { importEnvironment } from '../base/import-environment.ts';
import { instantiate } from '../base/instances.ts';
import { lightEnvironment } from '../base/light-environment.ts';
import { loadGenerator } from '../core/lookup/loading.ts';
import { isBuiltIn } from '../core/lookup/lookup.ts';
import type { Session } from '../core/session/session.ts';
import { messageOf } from '../core/words/refusal.ts';

/** Runs the generator in `file`, as yo would. `spelling` is how this program's user calls a generator. */
export async function launch(
  file: string,
  name: string,
  words: readonly string[],
  spelling: Session['spelling'],
): Promise<void> {
  const env = isBuiltIn(file) ? lightEnvironment() : (await importEnvironment()).createEnv();
  if (!isBuiltIn(file)) await env.lookup({ localOnly: true });
  sessionOf(env).spelling = spelling;
  await env.runGenerator(instantiate(await loadGenerator(file), name, env, words, {}));
}

/** A failure is one message, and a non-zero exit. */
export async function reportingFailure(work: () => Promise<void>): Promise<void> {
  process.stdout.on('error', () => {});
  await work().catch((error: unknown) => {
    process.stderr.write(`${messageOf(error)}\n`);
    process.exitCode = 1;
  });
}
