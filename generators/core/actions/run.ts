import { posix } from 'node:path';
import type { EditEffect, Effect, FileEffect, RunRecord } from '../ledger/format.ts';
import type { Feature, Ledger } from '../ledger/ledger.ts';
import type { Collision } from '../output/conflicts.ts';
import type { Status } from '../output/report.ts';
import type { Formatting } from '../session/formatter.ts';
import type { Session } from '../session/session.ts';
import type { Tree } from '../tree/tree.ts';
import type { Flags } from '../words/flags.ts';
import { Refusal } from '../words/refusal.ts';
import type { Layout } from './layout.ts';

export type Assigns = Record<string, unknown>;

/** A plain Yeoman generator that has been run up to the end of its writing. */
export interface PlainRun {
  /** Without content, one that it deleted. */
  files: { path: string; content: Buffer | undefined; mode: number | undefined }[];
  /** Lets it go on to its `install` and `end`. */
  finish(): Promise<void>;
}

/** What `m.runtime()` has to know about the runtime that a project has already. */
export interface RuntimeParts {
  /** The action for a part that the runtime has itself, and that needs no templates. */
  builtIn(name: string): Action | undefined;
  /** Changes a file of any other part on its way into the project. */
  fit(run: Run, path: string, content: Buffer): Buffer;
}

/** Changes generated code on its way into a project. The ledger keeps the original too, for the way back. */
export interface Conversion {
  file(path: string, content: Buffer): Buffer;
  /** Gives a changed edit its `original`. */
  edit(effect: EditEffect): EditEffect;
}

/** What the engine knows of a generator. */
export interface Author {
  readonly feature: Feature;
  readonly home: { version: string };
  readonly args: string[];
  readonly flags: Flags;
  readonly layout: Layout;
  readonly runtimeParts: RuntimeParts;
  readonly memory: Record<string, string[]>;
  readonly isApplication: boolean;
  readonly isUpdatable: boolean;
  /** Whether the project's formatter goes over what it writes. */
  readonly formats: Formatting | undefined;
  replays: RunRecord | undefined;
  aliases(): string[];
  record(): Promise<Action[]>;
  templateFiles(): string[];
  templateFilesOf(lender: string): string[];
  /** Puts advice in the commands that the user has. */
  respell(advice: string): string;
  /** With `assigns` the source is rendered, without them it is copied. */
  loadTemplate(source: string, assigns?: Assigns, transform?: (text: string) => string): Buffer;
  summon(name: string, args: readonly string[], options?: object): Promise<Author>;
  /** As `summon`, with the project's defaults. Gives nothing for a plain Yeoman generator. */
  summonDependency(
    name: string,
    args: readonly string[],
    options: object,
  ): Promise<Author | undefined>;
  runPlain(name: string, args: readonly string[], options: object): Promise<PlainRun>;
  afterGenerate?(): void | Promise<void>;
}

/** The commands, for an action that plays another generator's manifest. */
export interface Commands {
  create(generator: Author, stage: Stage, parentEntry: string): Promise<void>;
  replay(generator: Author, stage: Stage): Promise<RunRecord>;
}

/** What every command works with. */
export interface Stage {
  session: Session;
  tree: Tree;
  ledger: Ledger;
  layout: Layout;
  collision: Collision;
  depth: number;
  /** Files that differ from the ledger only because generators have kept them up to date. */
  upkept?: ReadonlySet<string> | undefined;
}

/** One generator's manifest, being played. */
export interface Run extends Stage {
  generator: Author;
  record: RunRecord;
  /** The ledger entry that the record goes to. */
  entry: string;
  commands: Commands;
}

/** A recorded run, being replayed with today's manifest. */
export interface UpdateRun extends Run {
  /** Takes out what the run recorded for an action. What no action claims, the generator no longer does. */
  claim(test: (effect: Effect) => boolean): Effect | undefined;
  /** The files that the run recorded, and that no action of today's manifest writes. */
  abandoned: FileEffect[];
  conflicted: Set<string>;
  /** Whether what the user added at a file's top or end stays there, even beside lines that have changed. */
  keepsEnds?: boolean;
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
  /** The actions that it stands for, once the generator is known. */
  expand?(generator: Author): Action[];
  /** Called before the action is played, in a project that converts generated code. */
  convertWith?(conversion: Conversion): void;
  /** The generator whose manifest is played here, for a dependency. */
  nested?(parent: Author): Promise<Author | undefined>;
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

export function layoutPart<K extends 'classes' | 'routes' | 'migrations' | 'runtime'>(
  stage: Pick<Stage, 'layout'>,
  part: K,
): NonNullable<Layout[K]> {
  const found = stage.layout[part];
  if (!found)
    throw new Refusal(
      `This generator works on ${part}, but ${stage.layout.description} has none. Run it in another kind of project, or add "${part}" to the generator's layout.`,
    );
  return found;
}
