import { isDeepStrictEqual } from 'node:util';
import { assertNotUtf16, plainText } from '../text/content.ts';
import type { Tree } from '../tree/tree.ts';
import { dasherize, underscore } from '../words/inflection.ts';
import { nextTimestamp } from '../words/timestamp.ts';
import { type Effect, parseEntry, type RunRecord, serializeEntry } from './format.ts';

export const LEDGER_FOLDER = '.railsish';
export const PROJECT_FILE = '.yo-rc.json';

/** Runs of one generator under one name are one feature, and are destroyed together. */
export interface Feature {
  generator: string;
  name: string;
}

export function sameFeature(a: Feature, b: Feature): boolean {
  return a.generator === b.generator && a.name === b.name;
}

/** Whether a run had these arguments. NAME does not count, since it has many spellings. */
export function hadArguments(run: RunRecord, args: readonly string[]): boolean {
  return isDeepStrictEqual(run.arguments.slice(1), args.slice(1));
}

/** `model post` */
export function titleOf({ generator, name }: Feature): string {
  return `${generator.replace(/^railsish:/, '')} ${name}`.trim();
}

/** Takes a generator's name as it is typed: `basic_auth` or `railsish:basic-auth`. */
export function isRunOf({ generator }: Feature, typed: string): boolean {
  return (
    generator === typed ||
    dasherize(generator.replace(/^.*:/, '')) === dasherize(typed.replace(/^railsish:/, ''))
  );
}

/** A typed NAME, as the ledger spells it. */
export function asPath(typed: string): string {
  return typed.split(/::|\//).map(underscore).join('/');
}

export function dependsOn(run: RunRecord, feature: Feature): boolean {
  return run.actions.some((effect) => effect.kind === 'dependency' && sameFeature(effect, feature));
}

/** The record of every run in a project: one file per command, with the runs it depended on. */
export class Ledger {
  readonly #tree: Tree;
  readonly #entries = new Map<string, RunRecord[]>();
  readonly #changed = new Set<string>();

  constructor(tree: Tree) {
    this.#tree = tree;
    for (const name of tree
      .entries(LEDGER_FOLDER)
      .filter((entry) => /^[^.].*\.json$/.test(entry))) {
      const file = `${LEDGER_FOLDER}/${name}`;
      assertNotUtf16(file, tree.read(file));
      this.#entries.set(file, parseEntry(file, plainText(tree.read(file) ?? Buffer.alloc(0))));
    }
  }

  /** Oldest first, with what is left over of destroyed runs. */
  get all(): RunRecord[] {
    return [...this.#entries.values()].flat();
  }

  /** The runs that stand, oldest first. */
  get runs(): RunRecord[] {
    return this.all.filter((run) => run.role !== 'leftover');
  }

  runsOf(feature: Feature): RunRecord[] {
    return this.runs.filter((run) => sameFeature(run, feature));
  }

  /** What the standing runs did to a path, oldest first. */
  history(path: string): { run: RunRecord; effect: Effect }[] {
    return this.runs.flatMap((run) =>
      run.actions
        .filter((effect) => 'path' in effect && effect.path === path)
        .map((effect) => ({ run, effect })),
    );
  }

  /** Names the entry for a command. It is written only if a run is added to it. */
  newEntry(feature: Feature): string {
    const timestamp = nextTimestamp(
      [...this.#entries.keys()].map((file) => file.slice(LEDGER_FOLDER.length + 1)),
    );
    const file = `${LEDGER_FOLDER}/${timestamp}_${titleOf(feature).replace(/[^A-Za-z\d]+/g, '_')}.json`;
    this.#entries.set(file, []);
    return file;
  }

  entryOf(run: RunRecord): string {
    return [...this.#entries].find(([, runs]) => runs.includes(run))?.[0] ?? this.newEntry(run);
  }

  add(file: string, run: RunRecord): void {
    this.#entries.get(file)?.push(run);
    this.#changed.add(file);
  }

  /** Changes a recorded run or, given no changes, forgets it. */
  amend(run: RunRecord, changes: Partial<RunRecord> | undefined): void {
    for (const [file, runs] of this.#entries) {
      if (!runs.includes(run)) continue;
      if (changes) Object.assign(run, changes);
      else runs.splice(runs.indexOf(run), 1);
      this.#changed.add(file);
    }
  }

  save(): void {
    if (this.#changed.size === 0) return;
    for (const file of this.#changed) {
      const runs = this.#entries.get(file) ?? [];
      if (runs.length > 0) this.#tree.write(file, Buffer.from(serializeEntry(runs)));
      else this.#tree.delete(file);
    }
    if (this.#tree.entries(LEDGER_FOLDER).length === 0) this.#tree.removeFolder(LEDGER_FOLDER);
  }
}
