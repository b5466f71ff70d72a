import { chmodSync, mkdirSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { listed, messageOf, Refusal } from './refusal.ts';
import { type Changes, readIfFile, realLocation, statOf } from './tree.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** What is at a path: a file, a folder (no content), or nothing. */
type State = { content?: Buffer; mode: number | undefined } | undefined;

interface Step {
  path: string;
  from: State;
  to: State;
}

function modeOf(path: string): number | undefined {
  const stats = statOf(path);
  return stats && stats.mode & 0o7777;
}

function missingAncestors(folder: string): string[] {
  const parent = dirname(folder);
  return statOf(parent) ? [] : [...missingAncestors(parent), parent];
}

function stepsOf({ root, madeFolders, files, removedFolders }: Changes): Step[] {
  const locate = (path: string): string => realLocation(join(root, path));
  const made = [...missingAncestors(root), ...madeFolders.map(locate)];
  return [
    ...made.map((path) => ({ path, from: undefined, to: { mode: undefined } })),
    ...files.map((file) => {
      const path = locate(file.path);
      const now = readIfFile(path);
      if (now && file.before ? !now.equals(file.before) : now !== file.before) {
        throw new Refusal(
          `${file.path} changed while this command ran, so nothing was written. Run it again.`,
        );
      }
      const mode = modeOf(path);
      return {
        path,
        from: file.before && { content: file.before, mode },
        to: file.after && { content: file.after, mode: file.mode ?? mode },
      };
    }),
    ...removedFolders
      .map(locate)
      .map((path) => ({ path, from: { mode: modeOf(path) }, to: undefined })),
  ];
}

/** Writes beside the file and renames, so that a full disk never leaves half of it. */
function replaceFile(path: string, content: Buffer, mode: number | undefined): void {
  const draft = `${path}.railsish-draft`;
  try {
    rmSync(draft, { force: true });
    writeFileSync(draft, content, { flag: 'wx' });
    if (mode !== undefined) chmodSync(draft, mode);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

function put(path: string, state: State): void {
  if (state?.content) replaceFile(path, state.content, state.mode);
  else if (state) {
    mkdirSync(path, { recursive: true });
    if (state.mode !== undefined) chmodSync(path, state.mode);
  } else if (statOf(path)?.isDirectory()) rmdirSync(path);
  else rmSync(path, { force: true });
}

/** Returns the paths that could not be put back. */
function rollBack(done: readonly Step[]): string[] {
  return done.toReversed().flatMap((step) => {
    try {
      put(step.path, step.from);
      return [];
    } catch (error) {
      return [`${step.path}: ${messageOf(error)}`];
    }
  });
}

/** Brings every change to the disk, or none: a failed write or a signal undoes the earlier ones. */
export async function commit(changes: readonly Changes[]): Promise<void> {
  const steps = changes.flatMap(stepsOf);
  const done: Step[] = [];
  let interruption: string | undefined;
  const interrupt = (signal: string): void => {
    interruption = signal;
  };

  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    for (const step of steps) {
      put(step.path, step.to);
      done.push(step);
    }
    // A signal that came during the writes is delivered in the event loop's next full turn.
    await setImmediate();
    await setImmediate();
    if (interruption) throw new Error(`interrupted by ${interruption}`);
  } catch (error) {
    const stuck = rollBack(done);
    const outcome =
      stuck.length > 0 ? `These could not be put back:${listed(stuck)}` : 'Nothing was changed.';
    throw new Refusal(`The files could not be written (${messageOf(error)}). ${outcome}`, {
      cause: error,
    });
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}
