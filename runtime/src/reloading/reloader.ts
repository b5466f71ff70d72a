import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { moduleFile, SetupError } from '../kernel/settings.ts';
import { FileSet } from '../kernel/tooling/file_set.ts';
import { browserFiles, codeFiles, linkedPackages, processFiles } from './app_files.ts';
import { AppProcess, type Failure, type Launch, Upstream } from './app_process.ts';
import { type Bundle, Bundler } from './bundler.ts';

/** An editor's save is several events. */
const DEBOUNCE_MS = 15;
/** Shared folders of containers and virtual machines may send no events. */
const POLL_MS = 1000;
/** Code that fails may be the half-way state of a generator's run or a checkout. */
const SETTLE_MS = 100;

/** The server that has the code on the disk, or why there is none. */
export type Outcome = Upstream | { failure: string };

/** Keeps the app's process running the code that is on the disk. */
export class Reloader {
  /** Changes whenever an open page may be out of date. */
  version = randomUUID();
  readonly #launch: Launch;
  readonly #onChange: () => void;
  readonly #bundler = new Bundler();
  readonly #leaving = new Set<AppProcess>();
  /** The modules that parts have asked for by name. */
  readonly #wanted = new Set<string>();
  #lacksModule = false;
  #inputs: string[] = [];
  #linked: string[] = [];
  readonly #code = new FileSet(() => [...codeFiles(), ...this.#inputs]);
  readonly #setup = new FileSet(() => processFiles(this.#linked));
  readonly #browser = new FileSet(browserFiles);
  #process: AppProcess;
  #origin = '';
  #outcome: Outcome | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #waiting: Promise<Outcome> | undefined;
  #isAsked = false;
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;

  constructor(launch: Launch, onChange: () => void) {
    this.#launch = launch;
    this.#onChange = onChange;
    this.#process = this.#newProcess();
  }

  /** `origin` is the address that the app is reached at. */
  async start(origin: string): Promise<void> {
    this.#origin = origin;
    await this.#lookAround();
  }

  /** What to answer a request with. It has every change that was saved before this call. */
  current(): Promise<Outcome> {
    this.#isAsked = true;
    return this.#catchUp();
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    await Promise.all([
      this.#process.stop(),
      ...[...this.#leaving].map(({ ended }) => ended),
      // Ctrl-C has reached esbuild's process too.
      this.#bundler.dispose().catch(() => {}),
    ]);
  }

  kill(): void {
    for (const each of [this.#process, ...this.#leaving]) each.kill();
  }

  #lookIn(ms: number): void {
    clearTimeout(this.#timer);
    if (!this.#isStopped) this.#timer = setTimeout(() => this.#lookAround(), ms);
  }

  async #lookAround(): Promise<void> {
    this.#lookIn(POLL_MS);
    await this.#catchUp();
    if (this.#browser.takeChange()) this.#announce();
    for (const files of [this.#code, this.#setup, this.#browser])
      files.watch(() => this.#lookIn(DEBOUNCE_MS));
  }

  #announce(): void {
    this.version = randomUUID();
    this.#onChange();
  }

  /** One look at the files runs at a time. Callers who arrive meanwhile share the next. */
  #catchUp(): Promise<Outcome> {
    if (this.#waiting) return this.#waiting;
    this.#waiting = this.#turn.then(() => {
      this.#waiting = undefined;
      return this.#update();
    });
    this.#turn = this.#waiting;
    return this.#waiting;
  }

  async #update(): Promise<Outcome> {
    const before = this.#outcome;
    // The cause may have been outside the files, such as a database that was down.
    const retries = this.#isAsked && (!(before instanceof Upstream) || this.#process.hasEnded);
    this.#isAsked = false;
    let change = this.#takeChange();
    if (before && !change && !retries) return before;

    const start = performance.now();
    let [outcome, isEdited] = [await this.#reload(change), !!change];
    while (!(outcome instanceof Upstream) || this.#lacksModule) {
      if (!this.#lacksModule) await sleep(SETTLE_MS);
      change = this.#takeChange();
      if (!change) break;
      [outcome, isEdited] = [await this.#reload(change), true];
    }
    this.#outcome = outcome;
    const isSame = !isEdited && before && 'failure' in before && 'failure' in outcome;
    if (isSame || this.#isStopped) return outcome;
    if ('failure' in outcome) console.error(outcome.failure);
    else if (before) console.log(`Reloaded in ${Math.round(performance.now() - start)} ms`);
    this.#announce();
    return outcome;
  }

  #takeChange(): 'setup' | 'code' | undefined {
    const [setup, code] = [this.#setup.takeChange(), this.#code.takeChange()];
    const lacksModule = this.#lacksModule;
    this.#lacksModule = false;
    if (setup || this.#process.hasLostDatabase) return 'setup';
    return code || lacksModule ? 'code' : undefined;
  }

  async #reload(change: 'setup' | 'code' | undefined): Promise<Outcome> {
    if (this.#isStopped) return { failure: 'The server is shutting down.' };
    this.#process.stopServices();
    if (change === 'setup' || this.#process.hasEnded) this.#replaceProcess();
    let bundle: Bundle;
    try {
      bundle = await this.#bundler.build(this.#code.files, this.#wanted);
    } catch (error) {
      return { failure: error instanceof SetupError ? error.message : String(error) };
    }
    this.#follow(bundle);

    const { isFresh } = this.#process;
    const loaded = await this.#load(bundle);
    if (loaded instanceof Upstream || loaded.isMistake || isFresh || this.#isStopped) return loaded;
    // The code may do something that works once in a process, such as listening on a port.
    this.#replaceProcess();
    return this.#load(bundle);
  }

  /** From now on, the files that the app imports from other folders count too. */
  #follow({ inputs, packages }: Bundle): void {
    this.#inputs = inputs;
    const linked = linkedPackages(packages).filter((folder) => !this.#linked.includes(folder));
    if (linked.length === 0) return;
    // The process has not imported them yet, so their files are no change.
    const isPending = this.#setup.hasChanged();
    this.#linked.push(...linked);
    if (!isPending) this.#setup.takeChange();
  }

  async #load({ script, serverKey }: Bundle): Promise<Upstream | Failure> {
    await Promise.all([...this.#leaving].map((each) => each.makeWay()));
    const { isFresh } = this.#process;
    return this.#process.load(
      {
        kind: 'load',
        script,
        serverKey,
        origin: this.#origin,
        needsLoader: this.#linked.length > 0,
      },
      () => !isFresh || this.#code.hasChanged(),
    );
  }

  #replaceProcess(): void {
    const old = this.#process;
    this.#leaving.add(old);
    old.stop().then(() => this.#leaving.delete(old));
    this.#process = this.#newProcess();
  }

  #newProcess(): AppProcess {
    return new AppProcess(this.#launch, (path) => {
      if (this.#wanted.has(path)) return;
      this.#wanted.add(path);
      this.#inputs.push(moduleFile(path) ?? '');
      this.#lacksModule = true;
    });
  }
}
