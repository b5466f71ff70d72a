import { posix } from 'node:path';
import type { Collision } from './conflicts.ts';
import type { ManifestGenerator } from './generator.ts';
import type { Layout } from './layout.ts';
import type { Effect, RunRecord } from './ledger/format.ts';
import type { Ledger } from './ledger/ledger.ts';
import { Refusal } from './refusal.ts';
import type { Status } from './report.ts';
import type { Session } from './session.ts';
import type { Tree } from './tree.ts';

/** What every command works with. */
export interface Stage {
  session: Session;
  tree: Tree;
  ledger: Ledger;
  layout: Layout;
  collision: Collision;
  depth: number;
}

/** One generator's manifest, being played. */
export interface Run extends Stage {
  generator: ManifestGenerator;
  record: RunRecord;
  /** The ledger entry that the record goes to. */
  entry: string;
}

/** A recorded run, being replayed with today's manifest. */
export interface UpdateRun extends Run {
  /** Takes out what the run recorded for an action. What no action claims, the generator no longer does. */
  claim(test: (effect: Effect) => boolean): Effect | undefined;
  conflicted: Set<string>;
  /** Done once what the generator no longer does has been undone. */
  later: (() => void)[];
}

/** One step of a manifest. Its way back is beside it, and works from the effect it records. */
export interface Action {
  readonly kind: string;
  /** What `--list` shows. */
  readonly subject: string;
  /** The file that the action writes whole, if it does. */
  readonly writes?: string;
  /** Refuses before any action of the manifest is played, so before any question is asked. */
  check?(run: Run, actions: readonly Action[]): void | Promise<void>;
  /** The generator whose manifest is played here, for a dependency. */
  nested?(parent: ManifestGenerator): Promise<ManifestGenerator | undefined>;
  create?(run: Run): void | Promise<void>;
  update?(run: UpdateRun): void | Promise<void>;
  /** Records what `create` would have done to a clean tree, for a destroy that finds no ledger entry. */
  assume?(run: Run): void | Promise<void>;
}

export function say(stage: Stage, status: Status, path: string, detail?: string): void {
  stage.session.report.lines.push({ status, path, detail, depth: stage.depth });
}

/** The one spelling of a destination that the ledger uses. */
export function destination(path: string): string {
  return posix.normalize(path.replaceAll('\\', '/')).replace(/(.)\/$/, '$1');
}

export function layoutPart<K extends 'classes' | 'routes' | 'migrations'>(
  stage: Stage,
  part: K,
): NonNullable<Layout[K]> {
  const found = stage.layout[part];
  if (!found)
    throw new Refusal(`The manifest works on ${part}, but ${stage.layout.description} has none.`);
  return found;
}
