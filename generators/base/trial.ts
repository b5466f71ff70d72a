import type { Author, Stage } from '../core/actions/run.ts';
import { create } from '../core/commands/create.ts';
import { refusalOf } from '../core/output/questions.ts';
import { flagName } from '../core/words/command-line.ts';
import { sessionOf } from './environment.ts';
import { trialEnvironment } from './light-environment.ts';
import type { YeomanBase } from './yeoman-base.ts';

// An answer is checked by running the command that it leads to, in memory. So the questions have
// exactly the checks of the command line, and a generator declares none a second time.

/** What a trial needs of a generator. */
export type Runnable = YeomanBase & Author & { enterRoot(): Promise<Stage> };

/** A command line. Each flag has the text that would follow its `=`. */
export interface Command {
  args: readonly string[];
  flags?: Readonly<Record<string, string>>;
  /** Flags that the user typed, and that this trial leaves out. */
  without?: readonly string[];
}

/** A new instance of a generator, with the flags that were typed for it, that can neither write nor ask. */
export async function draftOf<G extends Runnable>(
  generator: G,
  { args, flags = {}, without = [] }: Command,
): Promise<{ draft: G; stage: Stage }> {
  const env = trialEnvironment(generator.env);
  sessionOf(env).spelling = generator.session.spelling;
  const draft: G = Reflect.construct(generator.constructor, [
    [],
    {
      env,
      resolved: generator.resolved,
      namespace: generator.home.id,
      sourceRoot: generator.sourceRoot(),
      destinationRoot: generator.destinationRoot(),
      skipCache: true,
    },
  ]);
  const own = { ...draft.runFlags, ...draft.flags };
  const typed = new Map(Object.entries({ ...generator.runFlags, ...generator.flags }));
  for (const [key, flag] of Object.entries(own)) {
    const { value, given } = typed.get(key) ?? flag;
    if (!without.includes(key)) Object.assign(flag, { value, given });
  }
  for (const [key, text] of Object.entries(flags)) draft.flags[key]?.set(text, flagName(key));
  draft.args = [...args];
  draft.runFlags.pretend.value = true;
  return { draft, stage: await draft.enterRoot() };
}

/** Why the command would be refused, if it would. Any other failure is left for the real run to report. */
export function tryCommand<G extends Runnable>(
  generator: G,
  command: Command,
  play: (draft: G, stage: Stage) => unknown = create,
): Promise<string | undefined> {
  return refusalOf(async () => {
    const { draft, stage } = await draftOf(generator, command);
    await play(draft, stage);
  }).catch(() => undefined);
}
