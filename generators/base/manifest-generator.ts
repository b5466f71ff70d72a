import type { Layout } from '../core/actions/layout.ts';
import { Manifest } from '../core/actions/manifest.ts';
import type { Action, PlainRun, Stage } from '../core/actions/run.ts';
import { create } from '../core/commands/create.ts';
import { list } from '../core/commands/list.ts';
import type { RunRecord } from '../core/ledger/format.ts';
import type { Feature } from '../core/ledger/ledger.ts';
import type { LoadedGenerator } from '../core/lookup/loading.ts';
import { loadGenerator } from '../core/lookup/loading.ts';
import { isBuiltIn } from '../core/lookup/lookup.ts';
import { helpText } from '../core/output/help.ts';
import type { Formatting } from '../core/session/formatter.ts';
import { readIfFile } from '../core/tree/files.ts';
import { Refusal } from '../core/words/refusal.ts';
import { runtimeParts } from '../layout/runtime/parts.ts';
import { applyProjectDefaults, enterProject, projectRootOf } from './entering.ts';
import { instantiate, isManifestClass } from './instances.ts';
import { Interview } from './interview.ts';
import { isTrial } from './light-environment.ts';
import { localeUpkeep } from './locale-upkeep.ts';
import { runPlainGenerator } from './plain-generator.ts';
import { TemplatedBase } from './templated-base.ts';

export interface ManifestGenerator {
  /**
   * Lists what the generator creates, by calling methods of `m`. It must change nothing itself, because
   * it also runs for previews, for `update`, and to check the answers to questions.
   */
  manifest?(m: Manifest): void | Promise<void>;
  /** Runs after the files are written. It does not run with `--pretend`. */
  afterGenerate?(): void | Promise<void>;
}

/** A generator that records a manifest, and leaves the writing to the engine's commands. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the interface adds only optional hooks
export abstract class ManifestGenerator extends TemplatedBase {
  /** The kind of project that the generator works in. */
  abstract readonly layout: Layout;
  /** The arguments, as `--help` shows them, such as `NAME [ATTRIBUTE…]`. */
  readonly synopsis: string = '';
  /** Whether `update` brings the files of this generator up to date. */
  readonly isUpdatable: boolean = true;
  /** @internal */
  readonly isApplication: boolean = false;
  /** @internal What other packages write is theirs to format. */
  readonly formats: Formatting | undefined = isBuiltIn(this.resolved) ? 'always' : undefined;
  /** @internal The recorded run that `update` is replaying. */
  replays: RunRecord | undefined;
  /** @internal */
  readonly runtimeParts = runtimeParts;
  /** @internal */
  readonly memory: Record<string, string[]> = {};

  /** The name that `destroy` and `update` find this run by. By default it is all of the arguments. */
  identity(): string {
    return this.args.join(' ');
  }

  /** @internal Whether a flag has made this another feature than its name alone would be. */
  get isVariant(): boolean {
    return false;
  }

  /** Other names that `destroy` and `update` accept for this run, such as a plural. */
  aliases(): string[] {
    return [];
  }

  /**
   * Calls `workOut` once, and stores its result in the ledger under `key`. When `update` runs the
   * manifest again, it gets the stored result, even if the project has changed since.
   */
  remember(key: string, workOut: () => string[]): string[] {
    const words = this.replays?.memory?.[key] ?? this.memory[key] ?? workOut();
    this.memory[key] = words;
    return words;
  }

  /** Prints a message after the list of files. `update` does not repeat it. */
  notice(text: string): void {
    if (!this.replays) this.session.report.notices.add(text);
  }

  /** @internal */
  get feature(): Feature {
    return { generator: this.home.id, name: this.identity() };
  }

  /** Returns the text of `--help`: the synopsis, the flags and the USAGE file. */
  override help(): string {
    const line = `${this.commandFor(this.home.id)} ${this.synopsis}`.trim();
    const usage = readIfFile(this.home.usageFile)?.toString().trimEnd();
    const common = Object.entries(this.runFlags).filter(([name]) => !(name in this.flags));
    return helpText(line, this.flags, Object.fromEntries(common), usage && this.respell(usage));
  }

  /** @internal */
  async record(): Promise<Action[]> {
    if (!this.manifest)
      throw new Refusal(
        `The generator ${this.home.id} has no manifest. Give its class a manifest(m) method.`,
      );
    const actions: Action[] = [];
    await this.manifest(new Manifest(actions));
    const expanded = actions.flatMap((action) => action.expand?.(this) ?? action);
    const upkeep = await localeUpkeep(this.project.tree);
    const conversion = upkeep?.conversionFor(this.feature, this.project);
    if (conversion) for (const action of expanded) action.convertWith?.(conversion);
    return expanded;
  }

  /** @internal Another generator, ready to record its manifest in this one's project. */
  async summon(
    name: string,
    args: readonly string[],
    options: object = {},
  ): Promise<ManifestGenerator> {
    return this.#beside(await loadGenerator(this.locate(name)), name, args, options);
  }

  /** @internal */
  async summonDependency(
    name: string,
    args: readonly string[],
    options: object,
  ): Promise<ManifestGenerator | undefined> {
    const loaded = await loadGenerator(this.locate(name));
    if (!isManifestClass(loaded.Class)) return undefined;
    const generator = this.#beside(loaded, name, args, options);
    applyProjectDefaults(generator);
    return generator;
  }

  /** @internal */
  runPlain(name: string, args: readonly string[], options: object): Promise<PlainRun> {
    // A plain Yeoman generator may ask questions and run programs, so it runs only once.
    if (isTrial(this.env)) return Promise.resolve({ files: [], finish: async () => {} });
    return runPlainGenerator(this, name, this.locate(name), args, options);
  }

  /** @internal The class's methods are not Yeoman tasks; these three are the whole of a run. */
  override async _queueTasks(): Promise<void> {
    this.enqueue('prompting', async () => {
      if (this.env.rootGenerator() === this) this.setFeatures({ customInstallTask: true });
      this.parseCommandLine();
      if (this.runFlags.help.value) return;
      await this.prepare();
      await this.#askIfNeeded();
    });
    this.enqueue('writing', async () => {
      if (this.runFlags.help.value) return this.session.terminal.print(this.help());
      await this.play(await this.enterRoot());
      this.enqueue('conflicts', () => this.session.finish(), 'railsish:finish');
    });
  }

  /** @internal Plans this generator's run as a part of another's, which commits both. */
  async playAsPart(stage: Stage): Promise<void> {
    await this.prepare();
    await this.play(stage);
  }

  /** Runs before the manifest and before the built-in questions. Override it to ask questions of your own. */
  protected prepare(): void | Promise<void> {}

  /** @internal Whether the generator has questions for the arguments that it cannot do without. */
  get asksForArguments(): boolean {
    return false;
  }

  /** @internal Those questions. */
  protected async askForArguments(_interview: Interview): Promise<void> {}

  /** @internal Asks, takes the answers as the command line, and shows that command. */
  protected async holdInterview(interview: Interview): Promise<void> {
    await this.askForArguments(interview);
    const { terminal, report } = this.session;
    const { pretend, quiet, list } = this.runFlags;
    const command = terminal.paint('bold', interview.finish());
    const text = `To do the same without questions, run:\n  ${command}`;
    // A new project's list of files and its install would push the command off the screen.
    if (this.isApplication && !pretend.value && !quiet.value && !list.value)
      report.readmes.push(text);
    else terminal.print(`\n${text}\n`);
  }

  /** @internal Moves to the project's root, and takes the project's lock. */
  enterRoot(): Promise<Stage> {
    this.destinationRoot(this.findRoot());
    return enterProject(this, this.layout);
  }

  /** @internal */
  protected findRoot(): string {
    return projectRootOf(this, this.layout);
  }

  /** @internal */
  protected async play(stage: Stage): Promise<void> {
    await (this.session.wants('list') ? list(this, this.session) : create(this, stage));
  }

  async #askIfNeeded(): Promise<void> {
    if (this.args.length > 0 || this.composed || this.runFlags.json.value) return;
    if (!this.session.terminal.showsQuestions || !this.asksForArguments) return;
    const interview = await Interview.begin(this);
    // A manifest may rely on what the generator's own `prepare` has done, which a trial cannot repeat.
    if (this.prepare !== ManifestGenerator.prototype.prepare)
      interview.trialRun = (draft) => draft.feature;
    await this.holdInterview(interview);
  }

  #beside(
    loaded: LoadedGenerator,
    name: string,
    args: readonly string[],
    options: object,
  ): ManifestGenerator {
    const place = { destinationRoot: this.destinationRoot(), skipCache: true };
    const generator = instantiate<ManifestGenerator>(loaded, name, this.env, args, {
      ...options,
      ...place,
    });
    generator.parseCommandLine();
    return generator;
  }
}
