import type { Stage } from '../core/actions/run.ts';
import { isBuiltIn, lookUp } from '../core/lookup/lookup.ts';
import { type Check, Questions } from '../core/output/questions.ts';
import type { Tree } from '../core/tree/tree.ts';
import { flagName } from '../core/words/command-line.ts';
import type { Flag } from '../core/words/flags.ts';
import { Refusal } from '../core/words/refusal.ts';
import { shellWord } from '../core/words/shell.ts';
import { type Command, draftOf, type Runnable, tryCommand } from './trial.ts';
import { typedYoPath } from './yo.ts';

/** A name that no project has. What a generator refuses even under this name is not the name's fault. */
export const UNUSED_NAME = 'Zq7Sample';

/** Builds a command line from the user's answers. It holds no lock and changes nothing while it asks. */
export class Interview {
  readonly ask: Questions;
  /** The arguments that have been answered. */
  args: string[] = [];
  /** The flags that have been answered, each with the text that would follow its `=`. */
  flags: Record<string, string> = {};
  /** Typed flags that trials leave out for now, because they name something that is still to be asked. */
  postponed: readonly string[] = [];
  /** What a trial does, if not the whole run. */
  trialRun: ((draft: Runnable, stage: Stage) => unknown) | undefined;
  readonly #generator: Runnable;
  /** The generator as it would start in the project, with the project's default flags. */
  readonly #start: Runnable;

  /** Throws before any question if the generator cannot work here, as outside of an app. */
  static async begin(generator: Runnable): Promise<Interview> {
    const { draft } = await draftOf(generator, { args: [UNUSED_NAME] });
    return new Interview(generator, draft);
  }

  /** `start` is the generator itself for one that makes a new project. */
  constructor(generator: Runnable, start: Runnable) {
    this.ask = new Questions(generator.session.terminal);
    this.#generator = generator;
    this.#start = start;
  }

  /** The project's files. */
  get tree(): Tree {
    return this.#start.project.tree;
  }

  /** The flags that were not typed, and that the project has no default for. */
  get openFlags(): [key: string, flag: Flag][] {
    return Object.entries(this.#start.flags).filter(([, flag]) => !flag.given);
  }

  isOpen(key: string): boolean {
    return this.openFlags.some(([each]) => each === key);
  }

  /** The generator as the answers so far would start it. */
  async draft<G extends Runnable>(generator: G): Promise<G> {
    return (await draftOf(generator, this.#commandWith({}))).draft;
  }

  /** Why the command so far would be refused, with these changes, if it would. */
  problem(change: Partial<Command> = {}): Promise<string | undefined> {
    return tryCommand(this.#generator, this.#commandWith(change), this.trialRun);
  }

  /** What is wrong with a name by itself, whatever else the command has. */
  nameProblem(name: string): Promise<string | undefined> {
    return tryCommand(
      this.#generator,
      this.#commandWith({ args: [name] }),
      (draft) => draft.feature,
    );
  }

  /** Asks for the first argument, and checks it at once. */
  async askName(message: string, check?: Check<string>): Promise<void> {
    const [fallback, ...rest] = this.args;
    let fatal: string | undefined;
    const byTrial = async (name: string): Promise<string | undefined> => {
      const problem = await this.problem({ args: [name] });
      if (!problem || problem !== (await this.problem({ args: [UNUSED_NAME] }))) return problem;
      // No other name would help, so asking again would only trap the user.
      fatal = problem;
      return undefined;
    };
    const name = await this.ask.text('name', message, {
      fallback,
      check(answer) {
        if (!answer) return 'NAME is missing. Type a name, or press Ctrl-C to stop.';
        if (answer.startsWith('-')) return 'A name cannot start with "-". Start with a letter.';
        return (check ?? byTrial)(answer);
      },
    });
    if (fatal) throw new Refusal(fatal);
    this.args = [name, ...rest];
  }

  /** Gives the answers to the generator, and returns the command line that would have done the same. */
  finish(): string {
    const generator = this.#generator;
    generator.args = this.args;
    const flags = Object.entries(this.flags).map(([key, text]) => {
      const flag = generator.flags[key];
      const name = flagName(key);
      flag?.set(text, name);
      if (flag?.spec.placeholder) return `${name}=${text}`;
      return text === 'true' ? name : name.replace('--', '--no-');
    });
    const words = [...this.args, ...flags, ...generator.typedWords];
    return [this.#program(), ...words.map((word) => shellWord(word))].join(' ');
  }

  /** The command's first words, which have to lead to this same generator. */
  #program(): string {
    const { home, resolved, env, options } = this.#generator;
    const path = typedYoPath(env, options.namespace);
    if (path) return `yo ${shellWord(path)}`;
    // A built-in generator needs its full name where another one has taken its short name.
    const program = this.#generator.commandFor(home.id);
    const short = home.id.replace(/^railsish:/, '');
    const found = isBuiltIn(resolved) && lookUp(short, this.#start.destinationRoot());
    return found && !isBuiltIn(found) ? program.replace(` ${short}`, ` ${home.id}`) : program;
  }

  #commandWith({ args = this.args, flags, without = this.postponed }: Partial<Command>): Command {
    return { args, flags: { ...this.flags, ...flags }, without };
  }
}
