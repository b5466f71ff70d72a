import { isDeepStrictEqual } from 'node:util';
import { type EditEffect, isEdit, type RunRecord } from '../ledger/format.ts';
import { addCode, addSorted, presenceOf, removeCode } from '../syntax/edits.ts';
import { writeEntry } from '../syntax/json-entries.ts';
import { parseSource, ShapeError } from '../syntax/source.ts';
import { plainText } from '../text/content.ts';
import { editOf } from './editing.ts';
import { entryOf, isEntry } from './entry.ts';
import type { Stage } from './run.ts';

/** Gives nothing if the file does not have the shape that `change` needs. */
function ifItFits(change: () => string | undefined): string | undefined {
  try {
    return change();
  } catch (error) {
    if (error instanceof ShapeError) return undefined;
    throw error;
  }
}

function withEdit(text: string, path: string, edit: EditEffect): string {
  const changed = ifItFits(() => {
    if (isEntry(edit)) return writeEntry(text, entryOf(edit));
    const source = parseSource(text, path);
    if (edit.kind === 'remove') return removeCode(source, edit);
    return presenceOf(source, edit) === 'absent' ? addCode(source, editOf(edit)) : text;
  });
  return changed ?? text;
}

/** Sorted edits of one place that follow each other make one batch: every scaffold adds a route and a link. */
function inBatches(edits: readonly EditEffect[]): EditEffect[][] {
  const isSorted = (edit: EditEffect): boolean => !isEntry(edit) && editOf(edit).isSorted === true;
  const batches: EditEffect[][] = [];
  for (const edit of edits) {
    const batch = batches.at(-1);
    const [first] = batch ?? [];
    if (
      batch &&
      first &&
      isSorted(first) &&
      isSorted(edit) &&
      isDeepStrictEqual(first.place, edit.place)
    )
      batch.push(edit);
    else batches.push([edit]);
  }
  return batches;
}

/** The first edit goes alone, since the list may still be empty. */
function withBatch(text: string, path: string, [first, ...rest]: readonly EditEffect[]): string {
  if (!first) return text;
  const begun = withEdit(text, path, first);
  if (rest.length === 0) return begun;
  return (
    ifItFits(() => addSorted(parseSource(begun, path), first.place, rest)) ??
    rest.reduce((sofar, edit) => withEdit(sofar, path, edit), begun)
  );
}

/** A generated file as it is once the standing runs have made their edits to it. Those are not the user's. */
export function withInsertions(
  stage: Stage,
  path: string,
  content: Buffer,
  counts: (run: RunRecord) => boolean = () => true,
): Buffer {
  const edits = stage.ledger
    .history(path)
    .filter(({ run }) => counts(run))
    .map(({ effect }) => effect)
    .filter(isEdit);
  if (edits.length === 0) return content;
  const text = inBatches(edits).reduce(
    (sofar, batch) => withBatch(sofar, path, batch),
    plainText(content),
  );
  return Buffer.from(text);
}
