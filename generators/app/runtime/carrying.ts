import { posix } from 'node:path';
import { provideFolder } from '../../core/actions/directory.ts';
import { isUnedited } from '../../core/actions/file.ts';
import { type Run, say } from '../../core/actions/run.ts';
import { decode, encode, type FileEffect } from '../../core/ledger/format.ts';
import type { Moves } from './moves.ts';

/**
 * Puts an edited file of the runtime where today's version has it, with its imports mended, and gives
 * what to merge it from. A file that has no such place stays as it is, with a warning.
 */
function carryEdits(
  run: Run,
  effect: FileEffect,
  content: Buffer,
  moves: Moves | undefined,
): FileEffect | undefined {
  const { tree } = run;
  const { path } = effect;
  const to = moves?.successorOf(effect);
  if (!moves || !to || (to !== path && tree.exists(to))) {
    run.session.report.warnings.add(
      `${path} is no longer part of the runtime. It was kept because you edited it, but your edits have no effect there. Move your edits elsewhere, and delete the file.`,
    );
    return undefined;
  }
  // The earlier version is mended too, so that the new paths do not count as edits.
  const mend = (text: Buffer): Buffer => moves.mend({ path, content: text }, to).content;
  const yours = mend(content);
  if (to === path && yours.equals(content)) return effect;
  provideFolder(run, posix.dirname(to));
  tree.write(to, yours, tree.mode(path));
  if (to !== path) {
    tree.delete(path);
    say(run, 'rm', path, `moved to ${to}, with your edits`);
  }
  return { ...effect, path: to, written: encode(mend(decode(effect.written))) };
}

/**
 * Removes the files that are `gone` from today's runtime and, given `moves`, carries the edited ones along.
 * Gives what to merge each of today's paths from, and the new paths of the files that were carried.
 */
export function clearWay(
  run: Run,
  recorded: ReadonlyMap<string, FileEffect>,
  gone: readonly FileEffect[],
  moves: Moves | undefined,
): { bases: Map<string, FileEffect>; moved: Map<string, string> } {
  const [bases, moved] = [new Map(recorded), new Map<string, string>()];
  for (const effect of moves ? recorded.values() : gone) {
    const { path } = effect;
    const content = run.tree.read(path);
    if (content && !isUnedited(effect, run)) {
      const base = carryEdits(run, effect, content, moves);
      if (!base) continue;
      bases.set(base.path, base);
      moved.set(path, base.path);
    } else if (content && gone.includes(effect)) {
      run.tree.delete(path);
      // The removal of a whole copy is reported in one line.
      if (moves || effect.digest) say(run, 'rm', path);
    }
  }
  return { bases, moved };
}
