import type { EditEffect } from '../ledger/format.ts';
import type { Edit } from '../syntax/edits.ts';
import type { Source } from '../syntax/source.ts';
import { parseSource, ShapeError } from '../syntax/source.ts';
import { assertNotUtf16, losslessEncoding } from '../text/content.ts';
import type { Stage, UpdateRun } from './run.ts';

export function openSource(stage: Stage, path: string): Source {
  const content = stage.tree.read(path);
  if (!content) throw new ShapeError('it does not exist');
  assertNotUtf16(path, content);
  return parseSource(content.toString(losslessEncoding(content)), path);
}

export function saveSource(stage: Stage, path: string, text: string): void {
  stage.tree.write(
    path,
    Buffer.from(text, losslessEncoding(stage.tree.read(path) ?? Buffer.alloc(0))),
  );
}

export function keyIn(code: string): string {
  return (
    /^(?:(?:override|async|static|get) )*['"]?([\w$-]+)['"]?(?::|\(.*\{$)/m.exec(
      code.split('\n')[0] ?? '',
    )?.[1] ?? code
  );
}

/** Drops the status line of an insertion that found its code there already. */
export function quietly(run: UpdateRun, insert: () => void): void {
  const { lines } = run.session.report;
  const [{ revision }, { length }] = [run.tree, lines];
  insert();
  if (run.tree.revision === revision) lines.length = length;
}

/** In the ledger, an insertion that follows no sibling in particular is one that is sorted in. */
export function editOf(effect: EditEffect): Edit {
  const isSorted = effect.kind !== 'remove' && effect.follows?.length === 0;
  return isSorted ? { ...effect, isSorted } : effect;
}
