// The app's own ways into the runtime, which have to follow when the runtime moves.
import { EntryAction, entryOf, isEntry } from '../../core/actions/entry.ts';
import { type Stage, say } from '../../core/actions/run.ts';
import { type Effect, isEdit } from '../../core/ledger/format.ts';
import { readEntry, writeEntry } from '../../core/syntax/json-entries.ts';
import { ShapeError } from '../../core/syntax/source.ts';
import { importResolver, rewriteImports, scriptsIn } from '../../core/tree/importers.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { publicName } from '../../layout/runtime/imports.ts';
import { partImport } from '../../layout/runtime/parts.ts';
import { shippedParts } from '../../layout/runtime/shipped.ts';
import { isPath, type Moves } from './moves.ts';

function importIn(text: string, key: string): unknown {
  try {
    return readEntry(text, 'imports', key);
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new Refusal(
      `package.json cannot be edited: ${error.message}. Fix the file and run the command again.`,
    );
  }
}

/** Changes the optional parts' entries in package.json, and in the ledger for the runs that added them. */
export function redirectParts(stage: Stage, isCopy: boolean): void {
  const { tree, ledger } = stage;
  for (const entry of shippedParts().map((name) => partImport(name, isCopy))) {
    const { effect: wanted } = new EntryAction('import', entry);
    const isStale = (effect: Effect): boolean =>
      isEdit(effect) &&
      isEntry(effect) &&
      entryOf(effect).key === entry.key &&
      effect.code !== wanted.code;
    for (const run of ledger.runs.filter(({ actions }) => actions.some(isStale)))
      ledger.amend(run, { actions: run.actions.map((each) => (isStale(each) ? wanted : each)) });

    const text = tree.text('package.json') ?? '{}';
    const value = importIn(text, entry.key);
    if (value === undefined || value === entry.value) continue;
    tree.write('package.json', Buffer.from(writeEntry(text, entry)));
    say(stage, 'force', 'package.json', wanted.code);
  }
}

/** With `moves`, points the app's imports to the files of a copy. Without, gives them the entries' `#railsish` names. */
export function mendImports(
  stage: Stage,
  isRuntime: (path: string) => boolean,
  moves: Moves | undefined,
): void {
  const { tree } = stage;
  const resolve = importResolver(tree);
  for (const path of scriptsIn(tree)) {
    const content = tree.read(path);
    if (!content || isRuntime(path) || path.includes('/templates/')) continue;
    const named = rewriteImports(path, content, (specifier) => {
      if (/^railsish(\/(?!start|cli)|$)/.test(specifier)) return moves && `#${specifier}`;
      return isPath(specifier) && !moves ? publicName(resolve(path, specifier)) : undefined;
    });
    const { content: mended = named, lost = [] } = moves?.mend({ path, content: named }) ?? {};
    if (lost.length > 0)
      stage.session.report.warnings.add(
        `${path} imports ${lost.join(', ')} from a private file of the runtime that no longer exports it. Fix that import.`,
      );
    if (mended.equals(content)) continue;
    tree.write(path, mended);
    say(stage, 'merge', path, 'imports changed to match the runtime');
  }
}
