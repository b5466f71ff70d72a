import { isDeepStrictEqual } from 'node:util';
import { type EditEffect, isEdit } from '../ledger/format.ts';
import { presenceOf, replaceCode } from '../syntax/edits.ts';
import { ShapeError } from '../syntax/source.ts';
import { Refusal } from '../words/refusal.ts';
import { keyIn, openSource, quietly } from './editing.ts';
import { applyMerge } from './file-update.ts';
import type { UpdateRun } from './run.ts';

/** Merges the change from one version of a property or member to the next into the user's file. */
function mergeItem(run: UpdateRun, old: EditEffect, effect: EditEffect): void {
  const source = openSource(run, effect.path);
  const presence = presenceOf(source, old);
  if (presence === 'absent') return;
  const base =
    presence === 'same'
      ? source.text
      : replaceCode(source, { ...old, imports: [] }, { ...old, imports: [] });
  applyMerge(
    run,
    effect.path,
    Buffer.from(base),
    Buffer.from(source.text),
    Buffer.from(replaceCode(source, old, effect)),
  );
}

/** Code that the run inserted before is not inserted again: if it is gone, the user took it out. */
export function updateInsertion(run: UpdateRun, effect: EditEffect, insert: () => void): void {
  const old = run.claim(
    (each) =>
      isEdit(each) &&
      each.kind === effect.kind &&
      each.path === effect.path &&
      isDeepStrictEqual(each.place, effect.place) &&
      keyIn(each.code) === keyIn(effect.code),
  );
  if (old && isEdit(old) && old.code === effect.code) return void run.record.actions.push(old);

  // After the old code has gone, which the new may clash with.
  run.later.push(() => {
    try {
      if (!old || !isEdit(old)) return quietly(run, insert);
      mergeItem(run, old, effect);
      run.record.actions.push(old.undo ? { ...effect, undo: old.undo } : effect);
    } catch (error) {
      if (!(error instanceof ShapeError || error instanceof Refusal)) throw error;
      if (old) run.record.actions.push(old);
      run.session.report.warnings.add(
        error instanceof Refusal
          ? error.message
          : `${effect.path} cannot be updated: ${error.message}.`,
      );
    }
  });
}
