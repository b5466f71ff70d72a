import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { isInside, readIfFile, realLocation, statOf } from '../tree/files.ts';
import type { Changes } from '../tree/tree.ts';
import { listed, messageOf, Refusal } from '../words/refusal.ts';
import { put, type Step } from './disk.ts';
import { journalContent, journalOf } from './journal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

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

/** The journal is written before the first change inside the root, and its removal is the moment of the commit. */
function journalled(changes: Changes): Step[] {
  const root = realLocation(changes.root);
  const steps = stepsOf(changes);
  const inside = steps.filter(({ path }) => path !== root && isInside(root, path));
  if (inside.length === 0) return steps;
  const [path, journal] = [journalOf(root), { content: journalContent(root, inside), mode: 0o600 }];
  return [
    ...steps.filter((step) => !inside.includes(step)),
    { path, from: undefined, to: journal },
    ...inside,
    { path, from: journal, to: undefined },
  ];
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
  const steps = changes.flatMap(journalled);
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
