import { existsSync, readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import YeomanGenerator, { type BaseFeatures, type BaseOptions } from 'yeoman-generator';
import { applyOptions, parseWords } from './command-line.ts';
import { create } from './commands/create.ts';
import { list } from './commands/list.ts';
import { plainText } from './content.ts';
import { enterProject, projectRootOf } from './entering.ts';
import type { Environment } from './environment.ts';
import { type Flags, runFlags } from './flags.ts';
import { helpText } from './help.ts';
import { type Home, homeOf, packageOf } from './home.ts';
import type { Layout } from './layout.ts';
import type { RunRecord } from './ledger/format.ts';
import type { Feature } from './ledger/ledger.ts';
import { instantiate, type LoadedGenerator, loadGenerator } from './loading.ts';
import { findGenerator, lookUp } from './lookup.ts';
import { Manifest } from './manifest.ts';
import { readProjectFile } from './project-file.ts';
import { messageOf, Refusal } from './refusal.ts';
import type { Action, Stage } from './run.ts';
import { type Project, Session } from './session.ts';
import { type Assigns, loadTemplate, overridesOf } from './templates.ts';
import { statOf } from './tree.ts';
import { claimYoWords } from './yo.ts';

export type GeneratorOptions = BaseOptions & {
  env: Environment;
  resolved: string;
  sourceRoot?: string;
};

export interface ManifestGenerator {
  /** Records what the generator makes. It writes nothing itself. */
  manifest?(m: Manifest): void | Promise<void>;
  /** Runs once the files are on disk, so never under `--pretend`. */
  afterGenerate?(): void | Promise<void>;
}

/** A Yeoman generator that records a manifest, and leaves the writing to the engine's commands. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the interface adds only optional hooks
export abstract class ManifestGenerator extends YeomanGenerator {
  abstract readonly layout: Layout;
  /** The arguments, as help shows them: `NAME [ATTRIBUTE…]`. */
  readonly synopsis: string = '';
  /** The generator's own flags, by their names in camel case. */
  readonly flags: Flags = {};
  /** @internal */
  readonly isApplication: boolean = false;
  /** Whether `update` replays this generator's runs. */
  readonly isUpdatable: boolean = true;
  /** @internal The recorded run that `update` is replaying. */
  replays: RunRecord | undefined;
  /** @internal */
  readonly memory: Record<string, string[]> = {};
  /** @internal */
  readonly home: Home;
  /** @internal */
  readonly runFlags = runFlags();
  /** @internal Whether flags that this generator does not know are meant for another one. */
  protected readonly passesFlagsOn: boolean = false;
  /** @internal Whether another generator started this one, rather than a person. */
  protected readonly composed: boolean;
  readonly #words: readonly string[];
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
    this.#words = typed ?? args.map(String);
    this.#given = given;
    this.home = homeOf(resolved, namespace);
    this.sourceRoot(('sourceRoot' in given && given.sourceRoot) || this.home.templates);
  }

  /** As Yeoman's, but it makes no folder: a run that fails or pretends must leave none. */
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

  /** The variables that every template of this generator can use. */
  locals(): Assigns {
    return {};
  }

  /** What the ledger calls this run, after the generator's name. */
  identity(): string {
    return this.args.join(' ');
  }

  /** Other names that `destroy` should know this run by. */
  aliases(): string[] {
    return [];
  }

  /** Every source among the generator's own templates, sorted. */
  templateFiles(): string[] {
    if (!existsSync(this.sourceRoot())) return [];
    return readdirSync(this.sourceRoot(), { recursive: true, encoding: 'utf8' })
      .filter((path) => statOf(this.templatePath(path))?.isFile())
      .map((path) => path.replaceAll('\\', '/'))
      .sort();
  }

  /** Renders a template to text, for `m.insert`. */
  async snippet(source: string, assigns: Assigns = {}): Promise<string> {
    return plainText(await loadTemplate(this, source, assigns)).trimEnd();
  }

  /** Words that are worked out from the project once. `update` gets the same ones, whatever the project is like by then. */
  remember(key: string, workOut: () => string[]): string[] {
    const words = this.replays?.memory?.[key] ?? this.memory[key] ?? workOut();
    this.memory[key] = words;
    return words;
  }

  /** Tells the user something, after the status lines. */
  notice(text: string): void {
    if (!this.replays) this.session.report.notices.add(text);
  }

  /** @internal */
  get feature(): Feature {
    return { generator: this.home.id, name: this.identity() };
  }

  /** @internal */
  get session(): Session {
    return Session.of(this.env);
  }

  /** @internal */
  get project(): Project {
    return this.session.project(this.destinationRoot(), this.fs);
  }

  /** How the user calls a generator, for advice in messages. */
  commandFor(generator: string): string {
    return this.session.spelling(generator);
  }

  override help(): string {
    const line = `${this.commandFor(this.home.id)} ${this.synopsis}`.trim();
    return helpText(line, this.flags, this.runFlags, this.home.usageFile);
  }

  /** @internal */
  async record(): Promise<Action[]> {
    if (!this.manifest)
      throw new Refusal(
        `The generator ${this.home.id} has no manifest. Give its class a manifest(m) method.`,
      );
    const actions: Action[] = [];
    await this.manifest(new Manifest(actions));
    return actions;
  }

  /** @internal Where to look for this generator's templates, or a lender's: the project's overrides, then its own. */
  templateFolders(lender?: string): string[] {
    const home = lender ? homeOf(this.locate(lender), lender) : this.home;
    return [
      this.destinationPath(overridesOf(home.id)),
      lender ? home.templates : this.sourceRoot(),
    ];
  }

  /** @internal The index file of another generator. */
  locate(name: string): string {
    const sibling = join(this.home.folder, '..', name, basename(this.resolved));
    return (
      lookUp(name, this.destinationRoot(), this.env) ??
      (existsSync(sibling) ? sibling : findGenerator(name, this.destinationRoot()))
    );
  }

  /** @internal Another generator, ready to record its manifest in this one's project. */
  async summon(
    name: string,
    args: readonly string[],
    options: object = {},
    loaded?: LoadedGenerator,
  ): Promise<ManifestGenerator> {
    const place = { destinationRoot: this.destinationRoot(), skipCache: true };
    const found = loaded ?? (await loadGenerator(this.locate(name)));
    const generator = instantiate(found, name, this.env, args, {
      ...options,
      ...place,
    });
    generator.parseCommandLine();
    return generator;
  }

  /** @internal The class's methods are not Yeoman tasks; these three are the whole of a run. */
  override async _queueTasks(): Promise<void> {
    this.#queue('prompting', async () => {
      if (this.env.rootGenerator() === this) this.setFeatures({ customInstallTask: true });
      this.parseCommandLine();
      if (!this.runFlags.help.value) await this.prepare();
    });
    this.#queue('writing', async () => {
      if (this.runFlags.help.value) return this.session.terminal.print(this.help());
      this.destinationRoot(this.findRoot());
      await this.play(await enterProject(this, this.composed));
      this.#queue('conflicts', () => this.session.finish(), 'railsish:finish');
    });
  }

  /** Asks for what is missing, before the manifest is recorded. */
  protected prepare(): void | Promise<void> {}

  /** @internal */
  protected findRoot(): string {
    return projectRootOf(this);
  }

  /** @internal */
  protected async play(stage: Stage): Promise<void> {
    await (this.session.wants('list') ? list(this, this.session) : create(this, stage));
  }

  /** @internal */
  parseCommandLine(): void {
    const flags = { ...this.runFlags, ...this.flags };
    applyOptions(this.#given, flags);
    const forcedByOption = flags.force.value;
    this.args = parseWords(this.#words, flags, this.passesFlagsOn);
    // yeoman-test forces every run by default. Asked to skip as well, do the safer of the two.
    if (forcedByOption && flags.skip.value) flags.force.value = false;
  }

  /** yo prints an error's message and exits with its `code`, and crashes if that is a string. */
  #queue(priority: string, task: () => Promise<void>, once?: string): void {
    const guarded = async (): Promise<void> => {
      const { session } = this;
      try {
        await task();
      } catch (error) {
        session.leave();
        const typed = (...names: string[]): boolean =>
          this.#words.some((word) => names.includes(word));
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
