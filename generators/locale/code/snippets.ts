import { openSource, saveSource } from '../../core/actions/editing.ts';
import { type Stage, say } from '../../core/actions/run.ts';
import type { EditEffect } from '../../core/ledger/format.ts';
import { presenceOf, replaceCode } from '../../core/syntax/edits.ts';
import { ShapeError } from '../../core/syntax/source.ts';

/** Changes one snippet in a file that is otherwise the user's. One that they have edited stays. */
export function swapSnippet(stage: Stage, from: EditEffect, to: EditEffect, detail: string): void {
  if (from.kind === 'remove') return;
  try {
    const source = openSource(stage, from.path);
    if (presenceOf(source, from) !== 'same') return;
    saveSource(stage, from.path, replaceCode(source, from, to));
    stage.session.formatter.note(from.path, 'always');
    say(stage, 'change', from.path, detail);
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
  }
}
