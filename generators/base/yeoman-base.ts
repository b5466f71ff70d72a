import { resolve } from 'node:path';
import YeomanGenerator, { type BaseFeatures, type BaseOptions } from 'yeoman-generator';
import type { Home } from '../core/lookup/home.ts';
import { homeOf, packageOf } from '../core/lookup/home.ts';
import { readProjectFile } from '../core/lookup/project-file.ts';
import type { Project, Session } from '../core/session/session.ts';
import { applyOptions, parseWords } from '../core/words/command-line.ts';
import type { Flags } from '../core/words/flags.ts';
import { runFlags } from '../core/words/flags.ts';
import { messageOf, Refusal } from '../core/words/refusal.ts';
import type { Environment } from './environment.ts';
import { sessionOf } from './environment.ts';
import { claimYoWords } from './yo.ts';

export type GeneratorOptions = BaseOptions & {
  env: Environment;
  resolved: string;
  sourceRoot?: string;
};

/** Yeoman's generator, made to read its own command line, to leave the disk alone, and to run only the tasks that it is given. */
export abstract class YeomanBase extends YeomanGenerator {
  /** The generator's flags, declared with `flag`. The key `skipTest` gives the flag `--skip-test`. */
  readonly flags: Flags = {};
  /** @internal */
  readonly home: Home;
  /** @internal */
  readonly runFlags = runFlags();
  /** @internal Whether another generator started this one, rather than a person. */
  readonly composed: boolean;
  /** @internal Whether flags that this generator does not know are meant for another one. */
  protected readonly passesFlagsOn: boolean = false;
  /** @internal The words of the command line, after the generator's name. */
  readonly typedWords: readonly string[];
  readonly #given: object;

  constructor(args: string[], options: GeneratorOptions, features?: BaseFeatures) {
    const { env, namespace, resolved } = options;
    const composed = 'destinationRoot' in options && 'skipCache' in options;
    const typed = composed ? undefined : claimYoWords(env, namespace);
    // From yo, only the typed words count. Yeoman would obey a stray `--destination-root` unchecked.
    const given = typed ? { env, namespace, resolved, help: undefined } : options;
    // Yeoman's constructor reads this file too, and would not say what is wrong with it.
    readProjectFile(env.cwd);
    super([], given, { ...features, disableInGeneratorOptionsSupport: true });
    this.composed = composed;
    this.typedWords = typed ?? args.map(String);
    this.#given = given;
    this.home = homeOf(resolved, namespace);
    this.sourceRoot(('sourceRoot' in given && given.sourceRoot) || this.home.templates);
  }

  /** Gets or sets the project's root folder. Unlike Yeoman's method, it does not create the folder. */
  override destinationRoot(rootPath?: string): string {
    if (rootPath !== undefined) {
      this._destinationRoot = resolve(rootPath);
      this._config = undefined;
      this._packageJson = undefined;
    }
    return this._destinationRoot ?? this.env.cwd;
  }

  /** @internal Yeoman's own reads package.json, and then reports on it at the end of every run. */
  override determineAppname(): string {
    return '';
  }

  /** @internal Yeoman's own searches the disk for what `home` knows. */
  override rootGeneratorName(): string {
    return packageOf(this.resolved).name || '*';
  }

  /** @internal */
  override rootGeneratorVersion(): string {
    return packageOf(this.resolved).version;
  }

  /** @internal */
  get session(): Session {
    return sessionOf(this.env);
  }

  /** @internal */
  get project(): Project {
    return this.session.project(this.destinationRoot(), this.fs);
  }

  /** Returns the command that runs a generator, as this user would type it, such as `railsish g model`. */
  commandFor(generator: string): string {
    return this.session.spelling(generator);
  }

  /** @internal */
  parseCommandLine(): void {
    const flags = { ...this.runFlags, ...this.flags };
    applyOptions(this.#given, flags);
    const forcedByOption = flags.force.value;
    this.args = parseWords(this.typedWords, flags, this.passesFlagsOn);
    // yeoman-test forces every run by default. Asked to skip as well, do the safer of the two.
    if (forcedByOption && flags.skip.value) flags.force.value = false;
  }

  /** @internal yo prints an error's message and exits with its `code`, and crashes if that is a string. */
  protected enqueue(priority: string, task: () => Promise<void>, once?: string): void {
    const guarded = async (): Promise<void> => {
      const { session } = this;
      try {
        await task();
      } catch (error) {
        session.leave();
        const typed = (...names: string[]): boolean =>
          this.typedWords.some((word) => names.includes(word));
        const message = messageOf(error);
        if (!session.hasReported && (this.runFlags.json.value || typed('--json')))
          session.terminal.print(JSON.stringify({ error: message }));
        const traced =
          (this.runFlags.backtrace.value || typed('-t', '--backtrace')) && error instanceof Error;
        throw new Refusal(traced ? String(error.stack) : message, { cause: error });
      }
    };
    this.env.queueTask(priority, guarded, { once });
  }
}
