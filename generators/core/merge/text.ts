import { diff3Merge } from 'node-diff3';

export interface Merged {
  text: string;
  hasConflict: boolean;
}

export const CONFLICT_START = '<<<<<<< yours';

export function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function ended(lines: readonly string[]): string {
  return lines.join('').replace(/(?<=[^\n])$/, '\n');
}

export function marked(yours: readonly string[], ours: readonly string[]): string {
  return `${CONFLICT_START}\n${ended(yours)}=======\n${ended(ours)}>>>>>>> generated\n`;
}

/** Merges by lines, and marks a conflict as git does. */
export function mergeText(base: string, yours: string, ours: string): Merged {
  // A missing final line break is a matter of style, and would make the last line conflict.
  const [a = [], o = [], b = []] = [yours, base, ours].map((text) => linesOf(ended([text])));
  const regions = diff3Merge(a, o, b, { excludeFalseConflicts: true });
  const text = regions
    .map(({ ok, conflict }) => (conflict ? marked(conflict.a, conflict.b) : (ok ?? []).join('')))
    .join('');
  const hasConflict = regions.some(({ conflict }) => conflict);
  const styled = yours.endsWith('\n') === base.endsWith('\n') ? ours : yours;
  return {
    text: hasConflict || styled.endsWith('\n') ? text : text.replace(/\n$/, ''),
    hasConflict,
  };
}

/** How many of its first or last lines show where the generated text begins or ends in the user's. */
const ANCHOR_LINES = 4;

/** As `mergeText`, but lines that the user put before or after all of `base` never conflict. */
export function mergeBetweenEnds(base: string, yours: string, ours: string): Merged {
  const merged = mergeText(base, yours, ours);
  if (!merged.hasConflict || !base) return merged;
  const lines = linesOf(base);
  const [first, last] = [
    lines.slice(0, ANCHOR_LINES).join(''),
    lines.slice(-ANCHOR_LINES).join(''),
  ];
  const start = Math.max(0, `\n${yours}`.indexOf(`\n${first}`));
  const lastAt = yours.lastIndexOf(last);
  const end = lastAt < start ? yours.length : lastAt + last.length;
  const { text, hasConflict } = mergeText(base, yours.slice(start, end), ours);
  return { text: yours.slice(0, start) + text + yours.slice(end), hasConflict };
}
