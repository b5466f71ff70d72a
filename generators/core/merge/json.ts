import { isDeepStrictEqual } from 'node:util';
import { diffComm } from 'node-diff3';
import { linesOf, type Merged, marked } from './text.ts';

function entriesOf(value: unknown): Map<string, unknown> | undefined {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
    ? new Map(Object.entries(value))
    : undefined;
}

/** Where both sides changed one value, `winner` says whose is taken. */
function mergeValues(
  base: unknown,
  yours: unknown,
  ours: unknown,
  winner: 'yours' | 'ours',
): unknown {
  if (isDeepStrictEqual(base, ours)) return yours;
  if (isDeepStrictEqual(base, yours)) return ours;
  const [was, theirs, now] = [base, yours, ours].map(entriesOf);
  if (!theirs || !now) return winner === 'yours' ? yours : ours;

  // The user's order, with each new key after the one that it follows in ours.
  const keys = [...theirs.keys()];
  let position = 0;
  for (const key of now.keys()) {
    if (!keys.includes(key)) keys.splice(position, 0, key);
    position = keys.indexOf(key) + 1;
  }
  return Object.fromEntries(
    keys.map((key) => [key, mergeValues(was?.get(key), theirs.get(key), now.get(key), winner)]),
  );
}

/** Merges by key, keeping the user's indentation. Gives nothing if a side is not JSON. */
export function mergeJson(base: string, yours: string, ours: string): Merged | undefined {
  let values: unknown[];
  try {
    values = [base || '{}', yours, ours].map((text) => JSON.parse(text));
  } catch {
    return undefined;
  }
  const [was, theirs, now] = values;
  const indent = /^[ \t]+/m.exec(yours)?.[0] ?? '  ';
  const [a = '', b = ''] = (['yours', 'ours'] as const).map(
    (winner) =>
      JSON.stringify(mergeValues(was, theirs, now, winner), undefined, indent) +
      (yours.endsWith('\n') ? '\n' : ''),
  );
  if (a === b) return { text: a, hasConflict: false };
  const chunks: { common?: string[]; buffer1?: string[]; buffer2?: string[] }[] = diffComm(
    linesOf(a),
    linesOf(b),
  );
  const text = chunks
    .map(({ common, buffer1 = [], buffer2 = [] }) => common?.join('') ?? marked(buffer1, buffer2))
    .join('');
  return { text, hasConflict: true };
}
