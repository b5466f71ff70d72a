import type { EditEffect, Effect, RunRecord } from '../ledger/format.ts';
import { isEdit } from '../ledger/format.ts';
import { sameFeature, titleOf } from '../ledger/ledger.ts';
import type { Entry } from '../syntax/json-entries.ts';
import { readEntry, writeEntry } from '../syntax/json-entries.ts';
import { applyPatch, patchBetween } from '../syntax/patch.ts';
import { ShapeError } from '../syntax/source.ts';
import { Refusal } from '../words/refusal.ts';
import { quietly } from './editing.ts';
import type { Action, Run, Stage, UpdateRun } from './run.ts';
import { say } from './run.ts';

// An entry of package.json. The ledger has it as an insertion, with the section as its place.

const MANIFEST = 'package.json';

export function isEntry(effect: EditEffect): boolean {
  return effect.path === MANIFEST;
}

export function entryOf({ place, code }: EditEffect): Entry {
  const [[key, value] = ['']] = Object.entries(JSON.parse(`{${code}}`));
  return { section: place.property ?? '', key, value };
}

function isAbout(effect: Effect, { section, key }: Entry): effect is EditEffect {
  return (
    isEdit(effect) &&
    isEntry(effect) &&
    effect.place.property === section &&
    entryOf(effect).key === key
  );
}

function ownerOf(stage: Stage, entry: Entry): RunRecord | undefined {
  return stage.ledger.history(MANIFEST).find(({ effect }) => isAbout(effect, entry))?.run;
}

function read(stage: Stage, { section, key }: Entry): { text: string; value: unknown } {
  const text = stage.tree.text(MANIFEST) ?? '';
  try {
    return { text, value: readEntry(text, section, key) };
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new Refusal(
      `${MANIFEST} cannot be edited: ${error.message}. Fix the file and run the command again.`,
    );
  }
}

export class EntryAction implements Action {
  readonly kind: string;
  readonly subject: string;
  readonly entry: Entry;
  readonly effect: EditEffect;

  constructor(kind: string, entry: Entry) {
    const code = `${JSON.stringify(entry.key)}: ${JSON.stringify(entry.value)}`;
    this.kind = kind;
    this.subject = `${MANIFEST}  ${code}`;
    this.entry = entry;
    this.effect = {
      kind: 'insert',
      path: MANIFEST,
      place: { property: entry.section },
      code,
      imports: [],
    };
  }

  /** One that is there stays as it is. If another run put it there, it goes with the last of the two. */
  create(run: Run): void {
    const { entry, effect } = this;
    const { text, value } = read(run, entry);
    const inProduction =
      entry.section === 'devDependencies' && readEntry(text, 'dependencies', entry.key);
    if (value !== undefined || inProduction) {
      say(run, value === entry.value ? 'identical' : 'exists', MANIFEST, effect.code);
      const owner = ownerOf(run, entry);
      if (owner && !sameFeature(owner, run.record)) run.record.actions.push(effect);
      return;
    }
    const added = writeEntry(text, entry);
    const isExact = writeEntry(added, { ...entry, value: undefined }) === text;
    run.tree.write(MANIFEST, Buffer.from(added));
    run.record.actions.push(isExact ? effect : { ...effect, undo: patchBetween(added, text) });
    say(run, 'insert', MANIFEST, effect.code);
  }

  /** A value that the user has changed or taken out stays so. */
  update(run: UpdateRun): void {
    const { entry, effect } = this;
    const old = run.claim((each) => isAbout(each, entry));
    if (!old || !isEdit(old)) {
      quietly(run, () => this.create(run));
      return;
    }
    run.record.actions.push(old.code === effect.code ? old : effect);
    if (old.code === effect.code) return;
    const { text, value } = read(run, entry);
    if (value !== entryOf(old).value) return;
    run.tree.write(MANIFEST, Buffer.from(writeEntry(text, entry)));
    say(run, 'force', MANIFEST, effect.code);
  }

  assume(run: Run): void {
    run.record.actions.push(this.effect);
  }
}

/** Package managers rewrite ranges by themselves, so a package goes whichever range it has by now. */
export function undoEntry(effect: EditEffect, stage: Stage): void {
  const entry = entryOf(effect);
  const sharer = ownerOf(stage, entry);
  const { text, value } = read(stage, entry);
  if (sharer) say(stage, 'keep', MANIFEST, `${effect.code}, which ${titleOf(sharer)} needs`);
  else if (value === undefined) say(stage, 'missing', MANIFEST, effect.code);
  else {
    const without =
      applyPatch(text, effect.undo) ?? writeEntry(text, { ...entry, value: undefined });
    stage.tree.write(MANIFEST, Buffer.from(without));
    say(stage, 'rm', MANIFEST, effect.code);
  }
}
