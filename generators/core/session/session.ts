import { join } from 'node:path';
import type { MemFsEditor } from 'mem-fs-editor';
import { commit } from '../commit/commit.ts';
import { stage } from '../commit/git.ts';
import { recover, wasInterrupted } from '../commit/journal.ts';
import { lockProject } from '../commit/lock.ts';
import type { RunRecord } from '../ledger/format.ts';
import { type Feature, LEDGER_FOLDER, Ledger, PROJECT_FILE } from '../ledger/ledger.ts';
import { Conflicts } from '../output/conflicts.ts';
import { Report, unifiedDiff } from '../output/report.ts';
import type { Adapter } from '../output/terminal.ts';
import { Terminal } from '../output/terminal.ts';
import {
  changesPackages,
  installFolder,
  installPackages,
  packageManagerOf,
} from '../packages/managers.ts';
import { readIfFile } from '../tree/files.ts';
import { Tree } from '../tree/tree.ts';
import type { RunFlags } from '../words/flags.ts';
import { Refusal } from '../words/refusal.ts';
import { Formatter } from './formatter.ts';

/** It holds passwords, so no diff shows it. */
export const ENV_FILE = '.env';

export interface Project {
  tree: Tree;
  ledger: Ledger;
}

/** What a session knows of the Yeoman environment that it runs in. */
export interface Host {
  adapter: Adapter;
  /** Whether the environment's own conflict pass was told to overwrite. */
  forces(): boolean;
  onLeave(): void;
}

/** All that the generators of one Yeoman run share: one plan, one conflict pass, one commit. */
export class Session {
  readonly terminal: Terminal;
  readonly conflicts: Conflicts;
  readonly report = new Report();
  readonly formatter = new Formatter();
  /** For each project's root, what adds to the plan once every generator has had its turn. */
  readonly beforeCommit = new Map<string, () => Promise<void>>();
  /** Run in order, once the files are on disk. */
  readonly afterCommit: (() => void | Promise<void>)[] = [];
  /** What a destroy without ledger entries takes the runs of a generator's dependencies to have been. */
  readonly assumedRuns = new Map<Feature, RunRecord>();
  /** Why the run is to exit non-zero, although its files are written. */
  failure: string | undefined;
  hasReported = false;
  /** The root of the application that this session makes, if it makes one. */
  newRoot: string | undefined;
  /** Whether a recipe's current line follows changes that are not on disk yet. */
  isMidRecipe = false;
  /** How the user calls a generator. */
  spelling = (generator: string): string =>
    `yo ${generator.includes(':') ? generator : `railsish:${generator}`}`;
  readonly #host: Host;
  readonly #projects = new Map<string, Project>();
  readonly #unlocks = new Map<string, () => void>();
  readonly #flags: RunFlags[] = [];

  constructor(host: Host) {
    this.#host = host;
    this.terminal = new Terminal(host.adapter);
    this.conflicts = new Conflicts(this.terminal);
  }

  /** Takes the project's turn, and clears up after a run that was killed there. A preview only reads. */
  async enter(root: string): Promise<void> {
    if (this.#unlocks.has(root)) return;
    const previews = this.wants('pretend') || this.wants('list');
    this.#unlocks.set(root, previews ? () => {} : await lockProject(root));
    if (!wasInterrupted(root)) return;
    this.terminal.warn(
      previews
        ? 'An earlier run was killed while it wrote its files. The next real run will undo it.'
        : recover(root),
    );
  }

  /** Ends the session, whether it finished or failed. */
  leave(): void {
    for (const unlock of this.#unlocks.values()) unlock();
    this.#host.onLeave();
  }

  project(root: string, editor: MemFsEditor): Project {
    const known = this.#projects.get(root);
    if (known) return known;
    const tree = new Tree(root, editor);
    const project = { tree, ledger: new Ledger(tree) };
    this.#projects.set(root, project);
    return project;
  }

  join(flags: RunFlags): void {
    this.#flags.push(flags);
  }

  /** Generators that share a commit share its fate: if one of them pretends, they all do. */
  wants(flag: keyof RunFlags): boolean {
    return this.#flags.some((flags) => flags[flag].value);
  }

  /** The files of plain generators that share this run go through the same conflict pass and the same commit. */
  async #adoptOtherFiles(tree: Tree): Promise<void> {
    const force = this.wants('force') || this.#host.forces();
    for (const { path, content, mode, conflicter } of tree.othersFiles()) {
      const existing = readIfFile(join(tree.root, path));
      const decided = force || path === PROJECT_FILE ? 'force' : conflicter;
      const differing = async (theirs: Buffer) =>
        decided ?? this.conflicts.ask(path, theirs, content, this.terminal.interactive);
      const status = existing
        ? existing.equals(content)
          ? 'identical'
          : await differing(existing)
        : 'create';
      this.report.lines.push({ status, path, depth: 0 });
      tree.write(path, status === 'skip' && existing ? existing : content, mode);
    }
  }

  /** A failure leaves the files, and ends the run with what to do. */
  install(root: string, manager = packageManagerOf(root)): void {
    const isSilent = this.wants('quiet') || this.wants('json');
    if (!isSilent) this.terminal.print(`\nRunning ${manager} install`);
    if (!installPackages(root, manager, isSilent))
      this.failure = `The files are written, but ${manager} install failed. Run it again in ${installFolder(root, manager)}.`;
  }

  async finish(): Promise<void> {
    try {
      await this.#finish();
    } finally {
      this.leave();
    }
    if (this.failure) throw new Refusal(this.failure);
  }

  async #finish(): Promise<void> {
    const [pretend, json, quiet] = [this.wants('pretend'), this.wants('json'), this.wants('quiet')];
    const projects = [...this.#projects.values()];
    for (const { tree } of pretend || this.wants('list') ? [] : projects)
      await this.#adoptOtherFiles(tree);
    for (const task of this.wants('list') ? [] : this.beforeCommit.values()) await task();
    for (const { tree } of this.wants('list') ? [] : projects) this.formatter.finish(tree);
    for (const { ledger } of projects) ledger.save();
    const changes = projects.map(({ tree }) => tree.takeChanges());
    if (this.wants('list')) return;

    if (this.wants('diff')) {
      const files = changes
        .flatMap(({ files }) => files)
        .filter(({ path }) => path !== ENV_FILE && !path.startsWith(`${LEDGER_FOLDER}/`));
      this.report.diffs.push(
        ...files.map(({ path, before, after }) => unifiedDiff(path, before, after)),
      );
    }
    if (!pretend) {
      this.conflicts.assertAnswered();
      await commit(changes);
    }
    // What follows, such as an install, may take long, or run a generator itself.
    for (const unlock of this.#unlocks.values()) unlock();
    const stale = changes.filter(changesPackages).map(({ root }) => root);
    for (const root of pretend || this.wants('skipInstall') ? stale : []) {
      const manager = packageManagerOf(root);
      const folder = installFolder(root, manager);
      this.report.notices.add(
        `The dependencies change, so run ${manager} install next${folder === root ? '' : `, in ${folder}`}.`,
      );
    }
    this.report.print(this.terminal, { json, quiet, pretend });
    this.hasReported = true;
    if (pretend) return;

    for (const root of this.wants('skipInstall') || this.failure ? [] : stale) this.install(root);
    for (const task of this.afterCommit) await task();
    if (this.wants('git'))
      for (const { root, files } of changes)
        stage(
          root,
          files.map(({ path }) => path),
        );
    if (!json && !quiet && !this.failure)
      for (const readme of new Set(this.report.readmes))
        this.terminal.print(`\n${readme.trimEnd()}`);
  }
}
