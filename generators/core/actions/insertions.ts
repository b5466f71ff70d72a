import { isEdit, type RunRecord } from '../ledger/format.ts';
import { addCode, presenceOf, removeCode } from '../syntax/edits.ts';
import { writeEntry } from '../syntax/json-entries.ts';
import { parseSource, ShapeError } from '../syntax/source.ts';
import { plainText } from '../text/content.ts';
import { editOf } from './editing.ts';
import { entryOf, isEntry } from './entry.ts';
import type { Stage } from './run.ts';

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
  let text = plainText(content);
  for (const edit of edits) {
    try {
      if (isEntry(edit)) {
        text = writeEntry(text, entryOf(edit));
        continue;
      }
      const source = parseSource(text, path);
      if (edit.kind === 'remove') text = removeCode(source, edit);
      else if (presenceOf(source, edit) === 'absent') text = addCode(source, editOf(edit));
    } catch (error) {
      if (!(error instanceof ShapeError)) throw error;
    }
  }
  return Buffer.from(text);
}
