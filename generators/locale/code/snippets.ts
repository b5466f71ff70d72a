import { type Stage, say } from '../../core/actions/run.ts';
import type { EditEffect } from '../../core/ledger/format.ts';
import { presenceOf, replaceCode } from '../../core/syntax/edits.ts';
import { parseSource, ShapeError } from '../../core/syntax/source.ts';
import { isText } from '../../core/text/content.ts';

/** A snippet that the user has edited or taken out stays so. */
export function withSnippetSwapped(text: string, from: EditEffect, to: EditEffect): string {
  try {
    const source = parseSource(text, from.path);
    const isThere = from.kind !== 'remove' && presenceOf(source, from) === 'same';
    return isThere ? replaceCode(source, from, to) : text;
  } catch (error) {
    if (error instanceof ShapeError) return text;
    throw error;
  }
}

/** Changes one snippet in a file that is otherwise the user's. */
export function swapSnippet(stage: Stage, from: EditEffect, to: EditEffect, detail: string): void {
  const content = stage.tree.read(from.path);
  if (!content || !isText(content)) return;
  const text = withSnippetSwapped(content.toString(), from, to);
  if (text === content.toString()) return;
  stage.tree.write(from.path, Buffer.from(text));
  stage.session.formatter.note(from.path, 'always');
  say(stage, 'change', from.path, detail);
}
