import { posix } from 'node:path';
import { decode, type Effect, encode, type FileEffect, type RunRecord } from '../ledger/format.ts';
import { sameFeature } from '../ledger/ledger.ts';
import { mergeFile } from '../merge/file.ts';
import { findOrigin } from '../merge/origin.ts';
import { CONFLICT_START } from '../merge/text.ts';
import { format } from '../session/formatter.ts';
import type { Place } from '../syntax/places.ts';
import { sameButForFormat } from '../syntax/sameness.ts';
import { isText, sameContent } from '../text/content.ts';
import { provideFolder } from './directory.ts';
import { type FileOptions, isUnedited, undoFile, writeFile } from './file.ts';
import { withInsertions } from './insertions.ts';
import { alignItems } from './item-merge.ts';
import { type Stage, say, type UpdateRun } from './run.ts';

/** Whether a later run has written the file again, so that it is that run's to update. */
export function isSuperseded(stage: Stage, effect: FileEffect): boolean {
  const files = stage.ledger
    .history(effect.path)
    .map((event) => event.effect)
    .filter((each) => each.kind === 'file');
  return files
    .slice(files.indexOf(effect) + 1)
    .some((later) => !sameContent(decode(later.written), decode(effect.written)));
}

/** Lines that the project's formatter has rewrapped would conflict, so a second try gives it the other two sides. */
function mergeInAnyFormat(
  stage: UpdateRun,
  path: string,
  base: Buffer,
  yours: Buffer,
  ours: Buffer,
): ReturnType<typeof mergeFile> {
  const merged = mergeFile(path, base, yours, ours, stage.keepsEnds);
  if (!merged.hasConflict) return merged;
  const [was = base, now = ours] = format(stage.tree, [
    { path, content: base },
    { path, content: ours },
  ]);
  const again = mergeFile(path, was, yours, now, stage.keepsEnds);
  return again.hasConflict ? merged : again;
}

/** Takes the user's edits along if a new file is one that has moved. Returns whether it is. */
function carryEdits(run: UpdateRun, path: string, content: Buffer): boolean {
  const { tree } = run;
  const edited = run.abandoned.filter(
    (effect) => tree.exists(effect.path) && !isUnedited(effect, run),
  );
  const origin = findOrigin(
    path,
    content,
    edited.map((effect) => ({ ...effect, content: decode(effect.written) })),
  );
  const yours = origin && tree.read(origin.path);
  if (!origin || !yours) return false;

  run.claim((effect) => effect.kind === 'file' && effect.path === origin.path);
  provideFolder(run, posix.dirname(path));
  tree.write(path, yours, tree.mode(origin.path));
  tree.delete(origin.path);
  say(run, 'rm', origin.path, `moved to ${path}, with your edits`);
  applyMerge(run, path, origin.content, yours, content);
  run.record.actions.push({ kind: 'file', path, written: encode(content) });
  return true;
}

/** Writes a merge's outcome. Returns false for a conflict that could not be marked in the file. */
export function applyMerge(
  run: UpdateRun,
  path: string,
  base: Buffer,
  yours: Buffer,
  ours: Buffer,
  items?: Place,
): boolean {
  const canMark = [base, yours, ours].every(isText);
  const isAsWritten = sameButForFormat(path, base, yours);
  const [was, theirs] =
    items && !isAsWritten
      ? alignItems(path, items, base, yours, ours)
      : [isAsWritten ? yours : base, yours];
  const merged =
    items && sameButForFormat(path, was, ours)
      ? { content: theirs, hasConflict: false }
      : mergeInAnyFormat(run, path, was, theirs, ours);
  const { content, hasConflict } =
    !canMark && run.collision === 'force' ? { content: ours, hasConflict: false } : merged;
  if (!content.equals(yours)) run.tree.write(path, content);
  run.session.formatter.note(path, run.generator.formats);
  if (hasConflict) run.conflicted.add(path);
  if (hasConflict)
    say(
      run,
      'conflict',
      path,
      canMark ? undefined : 'binary, so your version was kept; --force takes the new one',
    );
  else say(run, content.equals(yours) ? 'identical' : isAsWritten ? 'force' : 'merge', path);
  return canMark || !hasConflict;
}

export async function updateFile(
  run: UpdateRun,
  path: string,
  content: Buffer,
  options: FileOptions,
): Promise<void> {
  const { tree, record } = run;
  const old = run.claim(
    (effect) => (effect.kind === 'file' || effect.kind === 'untouched') && effect.path === path,
  );
  const yours = tree.read(path);

  // A run that was repeated found the file there, and the one that wrote it updates it.
  const isTwins = ({ run: other, effect }: { run: RunRecord; effect: Effect }): boolean =>
    effect.kind === 'file' && sameFeature(other, record);
  if (!old && run.ledger.history(path).some(isTwins)) return;
  if (!old && !yours && carryEdits(run, path, content)) return;
  if (!old && (!yours || sameButForFormat(path, yours, content) || options.collision === 'skip'))
    return writeFile(run, { path }, content, options);
  if (!old && yours) {
    // The user has a file where a new one goes, and no common past to merge from.
    const marked = applyMerge(run, path, Buffer.alloc(0), yours, content);
    if (marked)
      record.actions.push({ kind: 'file', path, before: encode(yours), written: encode(content) });
    return;
  }
  if (!old) return;

  if (yours && new RegExp(`^${CONFLICT_START}\\r?$`, 'm').test(yours.toString())) {
    // Merging into the markers would nest them.
    run.conflicted.add(path);
    say(run, 'conflict', path, 'not resolved yet');
    record.actions.push(old);
    return;
  }

  const isCurrent =
    old.kind !== 'file' ||
    !yours ||
    sameButForFormat(path, decode(old.written), content) ||
    isSuperseded(run, old);
  const merged =
    !isCurrent &&
    applyMerge(
      run,
      path,
      withInsertions(run, path, decode(old.written)),
      yours,
      withInsertions(run, path, content),
      options.items,
    );
  record.actions.push(merged ? { ...old, written: encode(content), original: undefined } : old);
}

/** For a file that the generator no longer writes, and whose effect has left the ledger. */
export function retireFile(stage: Stage, effect: FileEffect): void {
  if (!stage.tree.exists(effect.path)) return;
  if (undoFile(effect, { ...stage, collision: 'ask' })) {
    stage.session.report.notices.add(
      `${effect.path} is no longer generated. It was kept, since you edited it.`,
    );
  }
}
