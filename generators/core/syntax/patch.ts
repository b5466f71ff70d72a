import { createHash } from 'node:crypto';
import { splice } from './source.ts';

/** Turns one exact text back into another. */
export interface Patch {
  digest: string;
  start: number;
  end: number;
  text: string;
}

function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

export function patchBetween(from: string, to: string): Patch {
  const shortest = Math.min(from.length, to.length);
  let start = 0;
  while (start < shortest && from[start] === to[start]) start += 1;
  let tail = 0;
  while (tail < shortest - start && from.at(-1 - tail) === to.at(-1 - tail)) tail += 1;
  return {
    digest: digestOf(from),
    start,
    end: from.length - tail,
    text: to.slice(start, to.length - tail),
  };
}

/** Gives nothing if `text` is not the one the patch was made for. */
export function applyPatch(text: string, patch: Patch | undefined): string | undefined {
  return patch?.digest === digestOf(text)
    ? splice(text, patch.start, patch.end, patch.text)
    : undefined;
}
