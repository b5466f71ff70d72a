import { isDeepStrictEqual } from 'node:util';
import { type EditEffect, isEdit, type RunRecord } from '../ledger/format.ts';
import { sameFeature, titleOf } from '../ledger/ledger.ts';
import { addCode, type Edit, presenceOf, removeCode } from '../syntax/edits.ts';
import type { Import } from '../syntax/imports.ts';
import { applyPatch, patchBetween } from '../syntax/patch.ts';
import type { Place } from '../syntax/places.ts';
import { parseSource, ShapeError, type Source } from '../syntax/source.ts';
import { listed, Refusal } from '../words/refusal.ts';
import { updateInsertion } from './edit-update.ts';
import { editOf, keyIn, openSource, saveSource } from './editing.ts';
import { isEntry, undoEntry } from './entry.ts';
import { type Action, type Conversion, type Run, type Stage, say, type UpdateRun } from './run.ts';

export interface EditOptions {
  /** Go on with a notice, where the file is gone or has a shape that the edit cannot follow. */
  optional?: boolean;
}

export interface InsertOptions extends EditOptions {
  imports?: Import[];
  /** Puts it among its siblings by the first path that it holds, and not last. */
  sorted?: boolean;
  /** @internal The file may be destroyed while this run stands. */
  dispensable?: boolean;
}

export function summary(code: string): string {
  const [first = '', ...more] = code.split('\n');
  return more.length > 0 ? `${first} …` : first.replace(/;$/, '');
}

function byHand({ code, imports }: Edit): string {
  const lines = imports.map(
    (each) => `import ${each.default ? each.name : `{ ${each.name} }`} from '${each.from}';`,
  );
  return listed([...lines, ...code.split('\n')]);
}

/** Runs `edit`, and words a file that cannot be followed as a refusal, or as a notice if that will do. */
export function following(
  stage: Stage,
  path: string,
  instead: string,
  optional: boolean | undefined,
  edit: () => void,
): void {
  try {
    edit();
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    const problem = `${path} cannot be edited: ${error.message}.`;
    if (!optional)
      throw new Refusal(`${problem} Fix the file and run the command again, or ${instead}`);
    if (!stage.tree.exists(path)) return;
    say(stage, 'skip', path);
    stage.session.report.notices.add(`${problem} If you want the change, ${instead}`);
  }
}

function reverse(effect: EditEffect, source: Source): string {
  return effect.kind === 'remove' ? addCode(source, effect) : removeCode(source, effect);
}

/** Keeps a patch only where the file's layout is such that undoing by syntax would not give every byte back. */
export function recordEdit(run: Run, effect: EditEffect, before: string, after: string): void {
  const exact = reverse(effect, parseSource(after, effect.path)) === before;
  saveSource(run, effect.path, after);
  run.session.formatter.note(effect.path, run.generator.formats);
  run.record.actions.push(exact ? effect : { ...effect, undo: patchBetween(after, before) });
  run.record.needs.push(effect.path);
}

/** The standing runs' edits at a place, oldest first. */
export function editsAt(
  stage: Stage,
  path: string,
  place: Place,
): { run: RunRecord; effect: EditEffect }[] {
  return stage.ledger
    .history(path)
    .flatMap(({ run, effect }) =>
      isEdit(effect) && isDeepStrictEqual(effect.place, place) ? [{ run, effect }] : [],
    );
}

function insertedBy(stage: Stage, effect: EditEffect): RunRecord | undefined {
  const last = editsAt(stage, effect.path, effect.place).findLast(({ effect: { kind, code } }) =>
    kind === 'remove' ? keyIn(code) === keyIn(effect.code) : code === effect.code,
  );
  return last?.effect.kind === 'remove' ? undefined : last?.run;
}

export class InsertAction implements Action {
  readonly kind = 'insert';
  readonly subject: string;
  readonly effect: EditEffect;
  readonly optional: boolean | undefined;
  readonly #isDispensable: boolean;
  #conversion: Conversion | undefined;

  constructor(
    path: string,
    place: Place,
    code: string,
    options: InsertOptions,
    kind: 'insert' | 'route' = 'insert',
  ) {
    this.subject = `${path}  ${summary(code)}`;
    this.effect = { kind, path, place, code: code.trimEnd(), imports: options.imports ?? [] };
    if (options.sorted) this.effect.follows = [];
    this.optional = options.optional;
    this.#isDispensable = options.dispensable ?? false;
  }

  convertWith(conversion: Conversion): void {
    this.#conversion = conversion;
  }

  /** Lets `look` refuse the edit, once the file has parsed and unless it has the code already. */
  create(run: Run, look?: (source: Source) => void): void {
    const effect = this.#converted();
    following(run, effect.path, `add this by hand:${byHand(effect)}`, this.optional, () => {
      const source = openSource(run, effect.path);
      const presence = presenceOf(source, effect);
      if (presence === 'absent') {
        look?.(source);
        recordEdit(run, effect, source.text, addCode(source, editOf(effect)));
        if (this.#isDispensable) run.record.needs.pop();
        say(run, effect.kind === 'route' ? 'route' : 'insert', effect.path, summary(effect.code));
        return;
      }
      say(run, presence === 'same' ? 'identical' : 'exists', effect.path, summary(effect.code));
      const owner = insertedBy(run, effect);
      if (owner && !sameFeature(owner, run.record)) run.record.actions.push(effect);
    });
  }

  update(run: UpdateRun, look?: (source: Source) => void): void {
    updateInsertion(run, this.#converted(), () => this.create(run, look));
  }

  assume(run: Run): void {
    run.record.actions.push(this.#converted());
  }

  /** Only when it is played, because a conversion may read what the actions before it wrote. */
  #converted(): EditEffect {
    return this.#conversion?.edit(this.effect) ?? this.effect;
  }
}

/** Whether `later` took out what `earlier` put in, or the other way round. */
export function reverses(later: EditEffect, earlier: EditEffect): boolean {
  return (
    later.path === earlier.path &&
    (later.kind === 'remove') !== (earlier.kind === 'remove') &&
    isDeepStrictEqual(later.place, earlier.place) &&
    keyIn(later.code) === keyIn(earlier.code)
  );
}

/** Returns whether the code stays because the user edited it. */
export function undoEdit(effect: EditEffect, stage: Stage): boolean {
  const { path, code } = effect;
  if (isEntry(effect)) {
    undoEntry(effect, stage);
    return false;
  }
  const puttingBack = effect.kind === 'remove';
  const sharer = puttingBack ? undefined : insertedBy(stage, effect);
  if (sharer || !stage.tree.exists(path)) {
    say(
      stage,
      sharer ? 'keep' : 'missing',
      path,
      summary(code) + (sharer ? `, which ${titleOf(sharer)} needs` : ''),
    );
    return false;
  }

  let stays = false;
  const instead = `${puttingBack ? 'put this back' : 'take this out'} by hand and add --force:${byHand(effect)}`;
  following(stage, path, instead, stage.collision === 'force', () => {
    const source = openSource(stage, path);
    const presence = presenceOf(source, effect);
    stays = !puttingBack && presence === 'changed' && stage.collision !== 'force';
    if (stays) say(stage, 'keep', path, `${summary(code)}, edited`);
    else if (puttingBack && presence !== 'absent') say(stage, 'exists', path, summary(code));
    else {
      const text = applyPatch(source.text, effect.undo) ?? reverse(effect, source);
      if (text !== source.text) saveSource(stage, path, text);
      stage.session.formatter.note(path, 'always');
      say(
        stage,
        puttingBack ? 'insert' : presence === 'absent' ? 'missing' : 'rm',
        path,
        summary(code),
      );
    }
  });
  return stays;
}
