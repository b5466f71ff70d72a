import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Tree } from '../core/tree/tree.ts';
import { Refusal } from '../core/words/refusal.ts';

// An app has its own copy of the runtime, which is as old as its last update.

const INDEX = 'lib/railsish/index.ts';

/** Whether its migrations can change a column, fill one, and take an index along in a rename. */
export function changesColumns(tree: Tree): boolean {
  return tree.exists('lib/railsish/database/schema/change_column.ts');
}

/** Whether its migrations take the options `from` and `replace`. */
export function checksConversions(tree: Tree): boolean {
  return tree.exists('lib/railsish/database/sqlite/parsing.ts');
}

export function outdated(generator: ManifestGenerator, lacking: string): Refusal {
  return new Refusal(
    `The app's lib/railsish is from an earlier release, and lacks ${lacking}. First run: ${generator.commandFor('update')}`,
  );
}

export function exportsName(tree: Tree, name: string): boolean {
  return new RegExp(`\\b${name}\\b`).test(tree.text(INDEX) ?? name);
}

/** Refuses to write code that imports what the app's runtime does not export. In an update, the runtime comes first. */
export function needExports(generator: ManifestGenerator, names: readonly string[]): void {
  const lacking = names.find(
    (name) => !generator.replays && !exportsName(generator.project.tree, name),
  );
  if (lacking) throw outdated(generator, lacking);
}
