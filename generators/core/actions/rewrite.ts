import { isDeepStrictEqual } from 'node:util';
import { type EditEffect, type Effect, isEdit } from '../ledger/format.ts';
import { extractItems, type Item, presenceOf, removeCode, replaceCode } from '../syntax/edits.ts';
import type { Import } from '../syntax/imports.ts';
import type { Place } from '../syntax/places.ts';
import { ShapeError } from '../syntax/source.ts';
import { type EditOptions, editsAt, following, recordEdit, summary } from './edit.ts';
import { keyIn, openSource, saveSource } from './editing.ts';
import { originalOf } from './originals.ts';
import { type Action, type Run, type Stage, say, type UpdateRun } from './run.ts';

// The actions on code that is there already, whoever wrote it.

function removalOf(run: Run, path: string, { key, ...item }: Item): EditEffect {
  // Siblings that other runs removed may come back first, and then this goes after them.
  const follows = [...item.follows];
  for (const { effect } of key ? editsAt(run, path, item.place) : []) {
    const sibling = keyIn(effect.code);
    const isGone =
      effect.kind === 'remove' &&
      !extractItems(openSource(run, path), item.place).some((each) => each.key === sibling);
    if (isGone && key && !effect.follows?.includes(key)) follows.push(sibling);
  }
  const original = originalOf(run, path, item);
  return { kind: 'remove', path, ...item, follows, ...(original && { original }) };
}

function remove(run: Run, path: string, item: Item): void {
  const source = openSource(run, path);
  recordEdit(run, removalOf(run, path, item), source.text, removeCode(source, item));
  say(run, 'rm', path, summary(item.code));
}

export class RemoveAction implements Action {
  readonly kind = 'remove';
  readonly subject: string;
  readonly path: string;
  readonly place: Place;
  readonly key: string;
  readonly optional: boolean | undefined;

  constructor(path: string, place: Place, key: string, options: EditOptions) {
    this.subject = `${path}  ${key}`;
    this.path = path;
    this.place = place;
    this.key = key;
    this.optional = options.optional;
  }

  create(run: Run): void {
    const { path, place, key } = this;
    following(run, path, `take ${key} out by hand.`, this.optional, () => {
      const item = extractItems(openSource(run, path), place).find((each) => each.key === key);
      if (item) remove(run, path, item);
    });
  }
}

export interface RewriteOptions extends EditOptions {
  /** What the new code needs, besides the imports of the old. */
  imports?: Import[];
}

/** An item's new code. `''` takes the item out, and nothing leaves it alone. */
export type Rewrite = (item: Pick<Item, 'key' | 'code'>) => string | undefined;

/** Changes items where they stand. The ledger has each as a removal and an insertion. */
export class RewriteAction implements Action {
  readonly kind = 'rewrite';
  readonly subject: string;
  readonly place: Place;
  readonly change: Rewrite;
  readonly options: RewriteOptions;

  constructor(path: string, place: Place, change: Rewrite, options: RewriteOptions) {
    this.subject = path;
    this.place = place;
    this.change = change;
    this.options = options;
  }

  create(run: Run): void {
    const { subject: path, place, options } = this;
    following(run, path, 'edit it by hand.', options.optional, () => {
      for (const item of extractItems(openSource(run, path), place)) {
        const code = this.change(item) ?? item.code;
        if (code === '') remove(run, path, item);
        else if (code !== item.code) this.#replace(run, item, code);
      }
    });
  }

  /** What it did stands: the code that it was done to is gone. */
  update(run: UpdateRun): void {
    const claim = () =>
      run.claim(
        (effect) =>
          isEdit(effect) &&
          effect.path === this.subject &&
          isDeepStrictEqual(effect.place, this.place),
      );
    for (let effect = claim(); effect; effect = claim()) run.record.actions.push(effect);
  }

  #replace(run: Run, item: Item, code: string): void {
    const path = this.subject;
    const source = openSource(run, path);
    const wanted = [...item.imports, ...(this.options.imports ?? [])];
    const insertion: EditEffect = {
      kind: 'insert',
      path,
      place: this.place,
      code,
      imports: wanted.filter(({ name }) => new RegExp(`\\b${name}\\b`).test(code)),
      // No other insertion follows what it removed, which is how `undoRewrite` knows one.
      follows: [...item.follows, item.key ?? ''],
    };
    const original = originalOf(run, path, item);
    const unconverted = original && this.change({ key: item.key, code: original.code });
    if (original && unconverted)
      insertion.original = {
        code: unconverted,
        imports: [...original.imports, ...(this.options.imports ?? [])],
      };
    const without = removeCode(source, item);
    recordEdit(run, removalOf(run, path, item), source.text, without);
    recordEdit(run, insertion, without, replaceCode(source, item, insertion));
    say(run, 'change', path, summary(code));
  }
}

/** Puts the old code where the new is, so that the comments around it stay in place. Returns whether the two are a pair that it has undone. */
export function undoRewrite(removal: Effect | undefined, insertion: Effect, stage: Stage): boolean {
  if (removal?.kind !== 'remove' || insertion.kind !== 'insert' || !insertion.follows?.length)
    return false;
  try {
    const source = openSource(stage, insertion.path);
    if (presenceOf(source, insertion) !== 'same') return false;
    saveSource(stage, source.path, replaceCode(source, insertion, removal));
    stage.session.formatter.note(source.path, 'always');
    say(stage, 'change', source.path, summary(removal.code));
    return true;
  } catch (error) {
    if (error instanceof ShapeError) return false;
    throw error;
  }
}
