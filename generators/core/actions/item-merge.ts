import {
  addCode,
  extractItems,
  type Item,
  presenceOf,
  removeCode,
  replaceCode,
} from '../syntax/edits.ts';
import type { Place } from '../syntax/places.ts';
import { parseSource, ShapeError } from '../syntax/source.ts';
import { isText } from '../text/content.ts';

/**
 * Makes the changes that `ours` has to the keyed items at a place, in `base` and in `yours`. A merge by lines would
 * take changes to two neighbours for a conflict; after this it meets only those to the same item.
 */
export function alignItems(
  path: string,
  place: Place,
  base: Buffer,
  yours: Buffer,
  ours: Buffer,
): [base: Buffer, yours: Buffer] {
  if (![base, yours].every(isText)) return [base, yours];
  try {
    const itemsOf = (content: Buffer): Map<string | undefined, Item> =>
      new Map(
        extractItems(parseSource(content.toString(), path), place).map((item) => [item.key, item]),
      );
    const [was, now] = [itemsOf(base), itemsOf(ours)];
    let [before, theirs] = [
      parseSource(base.toString(), path),
      parseSource(yours.toString(), path),
    ];
    for (const key of new Set([...now.keys(), ...was.keys()])) {
      const [old, next] = [was.get(key), now.get(key)];
      const subject = old ?? next;
      if (!subject || (next && presenceOf(before, next) === 'same')) continue;
      const change = (source: typeof before): typeof before =>
        parseSource(
          !old
            ? addCode(source, subject)
            : next
              ? replaceCode(source, old, next)
              : removeCode(source, old),
          path,
        );
      const presence = presenceOf(theirs, subject);
      if (old && presence === 'changed' && !(next && presenceOf(theirs, next) === 'same')) continue;
      before = change(before);
      // What the user took out stays out, and what they wrote for a new key stays theirs.
      if (presence === (old ? 'same' : 'absent')) theirs = change(theirs);
    }
    return [Buffer.from(before.text), Buffer.from(theirs.text)];
  } catch (error) {
    if (error instanceof ShapeError) return [base, yours];
    throw error;
  }
}
