// Once the last locale has gone, the generated code goes back to the originals that the ledger has kept.
import { diff3Merge } from 'node-diff3';
import { type Stage, say } from '../../core/actions/run.ts';
import {
  decode,
  type EditEffect,
  type Effect,
  type FileEffect,
  isEdit,
} from '../../core/ledger/format.ts';
import { linesOf } from '../../core/merge/text.ts';
import { addImport, dropUnusedImport, importOf, isUsed } from '../../core/syntax/imports.ts';
import { applyPatch, type Patch } from '../../core/syntax/patch.ts';
import { sameButForFormat } from '../../core/syntax/sameness.ts';
import { parseSource, ShapeError, type Source } from '../../core/syntax/source.ts';
import { isText, plainText } from '../../core/text/content.ts';
import { listed } from '../../core/words/refusal.ts';
import {
  asGenerated,
  builtInWriting,
  formatAll,
  inStyleOf,
  wholeFileConversion,
} from './conversion.ts';
import { swapSnippet, withSnippetSwapped } from './snippets.ts';

const DETAIL = 'back in plain English';

function wordsOf(text: string): string[] {
  return text.match(/\s+|\w+|[^\s\w]/gu) ?? [];
}

/** Merges by lines, and then by words where lines conflict. What still conflicts stays the user's. */
function mergeForUser(
  yours: string,
  base: string,
  ours: string,
): { text: string; isWhole: boolean } {
  let isWhole = true;
  const text = diff3Merge(linesOf(yours), linesOf(base), linesOf(ours))
    .flatMap(({ ok = [], conflict }) => {
      if (!conflict) return ok;
      const [a = [], o = [], b = []] = [conflict.a, conflict.o, conflict.b].map((lines) =>
        wordsOf(lines.join('')),
      );
      const regions = diff3Merge(a, o, b);
      if (regions.every((region) => !region.conflict))
        return regions.flatMap((region) => region.ok ?? []);
      isWhole &&= conflict.o.every((line) => /^import |^ +\w+,$/m.test(line));
      return conflict.a;
    })
    .join('');
  return { text, isWhole };
}

function importedNames({ file }: Source): string[] {
  return file.program.body.flatMap((node) =>
    node.type === 'ImportDeclaration' ? node.specifiers.map(({ local }) => local.name) : [],
  );
}

/** The user's own code may call `t` too, so an import stays for as long as anything uses it. */
function withRightImports(merged: Source, base: Source, ours: Source): string {
  const [was, now] = [importedNames(base), importedNames(ours)];
  const differing = [...was, ...now].filter((name) => was.includes(name) !== now.includes(name));
  return differing.reduce((source, name) => {
    const wanted = importOf(ours, name) ?? importOf(base, name);
    return wanted && isUsed(source, name)
      ? addImport(source, wanted)
      : dropUnusedImport(source, name);
  }, merged).text;
}

/** A converted file, with what the ledger said about it before the way back began. */
interface Converted {
  path: string;
  yours: Buffer;
  base: Buffer;
  edits: EditEffect[];
  undo: Patch | undefined;
  convert(content: Buffer): Buffer;
}

/** An edited file without the calls, as far as that is safe. `base` and `ours` are formatted. */
function unconverted(
  { path, yours, edits, convert }: Converted,
  base: Buffer,
  ours: Buffer,
): { content: Buffer; isWhole: boolean } {
  const unchanged = { content: yours, isWhole: false };
  if (!isText(yours)) return unchanged;
  // Snippets go first and by their syntax, because they may have been moved, which a merge cannot follow.
  const withPlainSnippets = (content: Buffer): string =>
    edits.reduce(
      (text, edit) => withSnippetSwapped(text, edit, { ...edit, ...edit.original }),
      plainText(content),
    );
  const [was, now] = [withPlainSnippets(base), plainText(ours)];
  const { text, isWhole } = mergeForUser(withPlainSnippets(yours), was, now);
  try {
    const content = Buffer.from(
      withRightImports(parseSource(text, path), parseSource(was, path), parseSource(now, path)),
    );
    // The merge is right if converting it again leads to the same code.
    const isRight = sameButForFormat(path, convert(content), convert(yours));
    return isRight ? { content, isWhole } : unchanged;
  } catch (error) {
    if (error instanceof ShapeError) return unchanged;
    throw error;
  }
}

/** The version that a file replaced, without the calls if it is an earlier run's. */
function versionBefore(
  { path, before, original }: FileEffect,
  all: readonly Effect[],
): FileEffect['before'] {
  if (before === undefined || original?.before !== undefined) return original?.before;
  const earlier = all
    .filter((each) => each.kind === 'file')
    .find(
      (each) => each.path === path && sameButForFormat(path, decode(each.written), decode(before)),
    );
  return earlier?.original?.written ?? before;
}

function restore(effect: Effect, all: readonly Effect[], stage: Stage): Effect {
  if (effect.kind === 'file' && effect.original) {
    const { original, ...rest } = effect;
    return { ...rest, written: original.written, before: versionBefore(effect, all) };
  }
  if (!isEdit(effect) || !effect.original) return effect;
  const { original, ...rest } = effect;
  const restored = { ...rest, ...original };
  if (!builtInWriting(stage, effect.path)) swapSnippet(stage, effect, restored, DETAIL);
  return restored;
}

export function removeMessages(stage: Stage): void {
  const { tree, ledger, session } = stage;
  const all = ledger.all.flatMap(({ actions }) => actions);
  const paths = all.flatMap((effect) =>
    'original' in effect && effect.original ? effect.path : [],
  );
  const files = [...new Set(paths)].flatMap((path): Converted[] => {
    const [yours, base] = [tree.read(path), asGenerated(stage, path)];
    const edits = all.filter(isEdit).filter((edit) => edit.path === path && edit.original);
    const undo = builtInWriting(stage, path)?.original?.undo;
    return yours && base
      ? [{ path, yours, base, edits, undo, convert: wholeFileConversion(stage, path) }]
      : [];
  });
  for (const run of ledger.all) {
    const actions = run.actions.map((effect) => restore(effect, all, stage));
    if (actions.some((effect, index) => effect !== run.actions[index]))
      ledger.amend(run, { actions });
  }

  const changes = files.map((file) => ({
    ...file,
    ours: asGenerated(stage, file.path) ?? file.base,
  }));
  const formatted = formatAll(
    tree,
    changes.flatMap(({ path, base, ours }) => [base, ours].map((content) => ({ path, content }))),
  );
  const partly: string[] = [];
  for (const file of changes) {
    const { path, yours, base, ours, undo } = file;
    const exact = applyPatch(yours.toString(), undo);
    let content =
      exact === undefined ? inStyleOf(path, yours, formatted(ours)) : Buffer.from(exact);
    if (exact === undefined && !sameButForFormat(path, base, yours)) {
      const merged = unconverted(file, formatted(base), formatted(ours));
      content = inStyleOf(path, yours, merged.content);
      session.formatter.note(path, 'always');
      if (!merged.isWhole) partly.push(path);
    }
    if (content.equals(yours)) continue;
    tree.write(path, content);
    say(stage, 'change', path, DETAIL);
  }

  if (partly.length > 0)
    session.report.notices.add(
      `These files still call t() where you edited them. That works without locales too:${listed(partly)}`,
    );
  for (const path of ['app', 'config', 'test'].flatMap((folder) => tree.files(folder)))
    if (/\.tsx?$/.test(path) && tree.read(path)?.includes('#railsish/locales'))
      session.report.warnings.add(`${path} still imports #railsish/locales, which is gone.`);
}
