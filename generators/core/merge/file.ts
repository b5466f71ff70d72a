import { posix } from 'node:path';
import { isText, plainText, sameContent } from '../text/content.ts';
import { mergeJson } from './json.ts';
import { linesOf, mergeBetweenEnds, mergeText } from './text.ts';

/** Gives each line the ending that the user's file has for it, and new lines its usual one. */
function inStyleOf(yours: Buffer, text: string): Buffer {
  const original = yours.toString();
  const lines = linesOf(original.replace(/^\uFEFF/, ''));
  const usual =
    lines.filter((line) => line.endsWith('\r\n')).length * 2 >= lines.length &&
    original.includes('\r\n')
      ? '\r\n'
      : '\n';
  const odd = new Map(
    lines.filter((line) => line.trim()).map((line) => [line.replace(/\r\n$/, '\n'), line]),
  );
  const styled = linesOf(text).map((line) => odd.get(line) ?? line.replace(/\n$/, usual));
  return Buffer.from((original.startsWith('\uFEFF') ? '\uFEFF' : '') + styled.join(''));
}

/**
 * Merges what was generated then (`base`), what the user has, and what would be generated now. A file
 * that is not UTF-8 text is never merged: if the user changed it too, it stays theirs and conflicts.
 */
export function mergeFile(
  path: string,
  base: Buffer,
  yours: Buffer,
  ours: Buffer,
  keepsEnds = false,
): { content: Buffer; hasConflict: boolean } {
  if (![base, yours, ours].every(isText)) {
    return sameContent(base, yours)
      ? { content: ours, hasConflict: false }
      : { content: yours, hasConflict: !yours.equals(ours) };
  }
  const [was, theirs, now] = [plainText(base), plainText(yours), plainText(ours)];
  if (was === theirs)
    return { content: base.equals(yours) ? ours : inStyleOf(yours, now), hasConflict: false };
  const byKey = posix.basename(path) === 'package.json' ? mergeJson(was, theirs, now) : undefined;
  // Rules that the user appended to a stylesheet stay last, where they override ours.
  const byLines = keepsEnds || path.endsWith('.css') ? mergeBetweenEnds : mergeText;
  const { text, hasConflict } = byKey ?? byLines(was, theirs, now);
  return { content: inStyleOf(yours, text), hasConflict };
}
