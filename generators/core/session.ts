import type { MemFsEditor } from 'mem-fs-editor';
import { commit } from './commit.ts';
import { Conflicts } from './conflicts.ts';
import type { Environment } from './environment.ts';
import type { RunFlags } from './flags.ts';
import { stage } from './git.ts';
import { LEDGER_FOLDER, Ledger } from './ledger/ledger.ts';
import { Report, unifiedDiff } from './report.ts';
import { Terminal } from './terminal.ts';
import { Tree } from './tree.ts';

export interface Project {
  tree: Tree;
  ledger: Ledger;
}

const sessions = new WeakMap<Environment, Session>();

/** All that the generators of one Yeoman run share: one plan, one conflict pass, one commit. */
export class Session {
  readonly terminal: Terminal;
  readonly conflicts: Conflicts;
  readonly report = new Report();
  /** Run in order, once the files are on disk. */
  readonly afterCommit: (() => void | Promise<void>)[] = [];
  /** The root of the application that this session makes, if it makes one. */
  newRoot: string | undefined;
  readonly #env: Environment;
  readonly #projects = new Map<string, Project>();
  readonly #flags: RunFlags[] = [];

  private constructor(env: Environment) {
    this.#env = env;
    this.terminal = new Terminal(env);
    this.conflicts = new Conflicts(this.terminal);
  }

  static of(env: Environment): Session {
    const session = sessions.get(env) ?? new Session(env);
    sessions.set(env, session);
    return session;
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

  async finish(): Promise<void> {
    sessions.delete(this.#env);
    const [pretend, json, quiet] = [this.wants('pretend'), this.wants('json'), this.wants('quiet')];
    const projects = [...this.#projects.values()];
    for (const { ledger } of projects) ledger.save();
    const changes = projects.map(({ tree }) => tree.takeChanges());
    if (this.wants('list')) return;

    if (this.wants('diff')) {
      const files = changes
        .flatMap(({ files }) => files)
        .filter(({ path }) => !path.startsWith(`${LEDGER_FOLDER}/`));
      this.report.diffs.push(
        ...files.map(({ path, before, after }) => unifiedDiff(path, before, after)),
      );
    }
    if (!pretend) {
      this.conflicts.assertAnswered();
      await commit(changes);
    }
    this.report.print(this.terminal, { json, quiet, pretend });
    if (pretend) return;

    for (const task of this.afterCommit) await task();
    if (this.wants('git'))
      for (const { root, files } of changes)
        stage(
          root,
          files.map(({ path }) => path),
        );
    if (!json && !quiet)
      for (const readme of this.report.readmes) this.terminal.print(`\n${readme.trimEnd()}`);
  }
}
