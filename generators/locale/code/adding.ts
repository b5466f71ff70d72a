// The first locale converts the code that earlier runs wrote. Each file and its copy in the ledger are
// converted as they are, so nothing is merged, and nothing is upgraded to today's templates.
import { join } from 'node:path';
import { type Stage, say } from '../../core/actions/run.ts';
import {
  decode,
  type Effect,
  encode,
  type FileEffect,
  isEdit,
  type RunRecord,
} from '../../core/ledger/format.ts';
import { patchBetween } from '../../core/syntax/patch.ts';
import { sameButForFormat } from '../../core/syntax/sameness.ts';
import { readIfFile } from '../../core/tree/files.ts';
import { listed } from '../../core/words/refusal.ts';
import {
  asGenerated,
  builtInWriting,
  conversionFor,
  formatAll,
  inStyleOf,
  isConvertible,
  wholeFileConversion,
} from './conversion.ts';
import { swapSnippet } from './snippets.ts';

const DETAIL = 'calls t()';

function convertWriting(effect: FileEffect, run: RunRecord, stage: Stage): FileEffect {
  const { path, written, before } = effect;
  const conversion = conversionFor(run, stage);
  const converted = conversion.file(path, decode(written));
  if (effect.original || converted.equals(decode(written))) return effect;
  const [first] = stage.ledger.history(path).filter((each) => each.effect.kind === 'file');
  // `destroy` puts back the version that this one replaced, which has to match its own run's.
  const replacedOurs = before !== undefined && first?.effect !== effect;
  return {
    ...effect,
    written: encode(converted),
    before: replacedOurs ? encode(conversion.file(path, decode(before))) : before,
    original: { written, before: replacedOurs ? before : undefined },
  };
}

function convertEffect(effect: Effect, run: RunRecord, stage: Stage): Effect {
  if (effect.kind === 'file') return convertWriting(effect, run, stage);
  if (!isEdit(effect)) return effect;
  const converted = conversionFor(run, stage).edit(effect);
  if (converted !== effect && !builtInWriting(stage, effect.path))
    swapSnippet(stage, effect, converted, DETAIL);
  return converted;
}

export function addMessages(stage: Stage): void {
  const { tree, ledger, session } = stage;
  const paths = ledger.runs
    .flatMap(({ actions }) => actions)
    .flatMap((effect) => (effect.kind === 'file' && isConvertible(effect.path) ? effect.path : []));
  const files = [...new Set(paths)].flatMap((path) => {
    const [yours, base] = [tree.read(path), asGenerated(stage, path)];
    return yours && base ? { path, yours, base } : [];
  });
  for (const run of ledger.runs) {
    const actions = run.actions.map((effect) => convertEffect(effect, run, stage));
    if (actions.some((effect, index) => effect !== run.actions[index]))
      ledger.amend(run, { actions });
  }

  const changes = files.flatMap(({ path, yours, base }) => {
    const expected = asGenerated(stage, path) ?? base;
    if (expected.equals(base)) return [];
    const isEdited = !sameButForFormat(path, base, yours);
    const own = wholeFileConversion(stage, path)(yours);
    const isRight = isEdited || sameButForFormat(path, own, expected);
    return { path, yours, base, isEdited, next: isRight ? own : inStyleOf(path, yours, expected) };
  });
  const formatted = formatAll(
    tree,
    changes.flatMap(({ path, yours, base, next }) =>
      [yours, base, next].map((content) => ({ path, content })),
    ),
  );
  for (const { path, yours, base, next } of changes) {
    if (next.equals(yours)) continue;
    const content = formatted(yours).equals(yours) ? formatted(next) : next;
    tree.write(path, content);
    say(stage, 'change', path, DETAIL);
    const { original } = builtInWriting(stage, path) ?? {};
    // An earlier line of a recipe wrote it, and it has yet to be formatted.
    if (!readIfFile(join(tree.root, path))?.equals(yours)) session.formatter.note(path, 'always');
    else if (original && !formatted(base).equals(yours))
      original.undo = patchBetween(content.toString(), yours.toString());
  }

  const pathsOfEdited = (isConverted: boolean): string[] =>
    changes
      .filter(({ isEdited, yours, next }) => isEdited && next.equals(yours) !== isConverted)
      .map(({ path }) => path);
  const [edited, left] = [pathsOfEdited(true), pathsOfEdited(false)];
  if (edited.length > 0)
    session.report.notices.add(
      `Your edits in these files were kept. Your texts there now call t() where that was safe, so look for any that are left:${listed(edited)}`,
    );
  if (left.length > 0)
    session.report.notices.add(
      `These files stay in English, because your edits left nothing that was safe to change, as when a file has its own t. Wrap their texts in t() yourself:${listed(left)}`,
    );
}
