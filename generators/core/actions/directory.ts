import { posix } from 'node:path';
import type { DirectoryEffect } from '../ledger/format.ts';
import { type Action, type Run, type Stage, say, type UpdateRun } from './run.ts';

export function foldersAbove(path: string): string[] {
  const parent = posix.dirname(path);
  return parent === '.' || parent === path ? [] : [...foldersAbove(parent), parent];
}

function claim(run: Run, path: string): void {
  const { actions } = run.record;
  if (!actions.some((effect) => effect.kind === 'directory' && effect.path === path)) {
    actions.push({ kind: 'directory', path });
  }
}

/**
 * Makes a folder with its parents. A run also claims those that another run made, so that
 * whichever of the two is destroyed last removes them.
 */
export function provideFolder(run: Run, path: string): void {
  const made = run.tree.makeFolder(path);
  for (const folder of [...foldersAbove(path), path]) {
    const shared = run.ledger.history(folder).some((event) => event.run.role !== 'application');
    if (shared || made.includes(folder)) claim(run, folder);
  }
}

export class DirectoryAction implements Action {
  readonly kind = 'directory';
  readonly subject: string;

  constructor(path: string) {
    this.subject = path;
  }

  create(run: Run): void {
    say(run, run.tree.isFolder(this.subject) ? 'exists' : 'create', this.subject);
    provideFolder(run, this.subject);
  }

  update(run: UpdateRun): void {
    const isKnown = run.ledger.history(this.subject).length > 0;
    if (!isKnown && !run.tree.isFolder(this.subject)) this.create(run);
  }
}

/** Returns whether the folder stays. */
export function undoDirectory({ path }: DirectoryEffect, stage: Stage): boolean {
  if (!stage.tree.isFolder(path)) return false;
  const stays = stage.tree.entries(path).length > 0;
  if (!stays) stage.tree.removeFolder(path);
  say(stage, stays ? 'notempty' : 'rmdir', path);
  return stays;
}
