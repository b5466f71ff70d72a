import { type Entry, readEntry, writeEntry } from '../../core/syntax/json-entries.ts';
import { shipped } from '../../layout/runtime/shipped.ts';
import { RUNTIME_FOLDER } from '../../layout/runtime/version.ts';
import type { RuntimePlan } from './plan.ts';

function entriesOf(section: string, values: Record<string, string>): Entry[] {
  return Object.entries(values).map(([key, value]) => ({ section, key, value }));
}

/** The libraries that an app shares with the package. Yarn does not install peer dependencies by itself. */
function sharedLibraries(): Record<string, string> {
  const { peerDependencies, peerDependenciesMeta } = shipped();
  return Object.fromEntries(
    Object.entries(peerDependencies)
      .filter(([name]) => !(name in peerDependenciesMeta))
      .map(([name, range]) => [name, range.replace('>=', '^')]),
  );
}

/**
 * Adds what the runtime needs to the text of a package.json. A copy needs all its libraries there. An app
 * that began with a copy keeps them, since its own code may have come to import them.
 */
export function withRuntime(text: string, { tarball }: RuntimePlan, hadCopy: boolean): string {
  const target = (entry: string): string =>
    tarball ? `railsish/${entry}`.replace('/index', '') : `./${RUNTIME_FOLDER}/${entry}.ts`;
  const listsAll = hadCopy || !tarball;
  const libraries = [
    ...entriesOf('dependencies', { ...sharedLibraries(), ...(listsAll && shipped().dependencies) }),
    ...entriesOf(
      'devDependencies',
      listsAll ? { '@types/big.js': '^7.0.0', '@types/pg': '^8.23.1' } : {},
    ),
  ];
  return [
    ...entriesOf('imports', {
      '#railsish': target('index'),
      '#railsish/extend': target('extend'),
      '#railsish/testing': target('testing'),
    }),
    ...entriesOf('dependencies', tarball ? { railsish: `file:${tarball.path}` } : {}),
    // An override of the template may have chosen a range itself.
    ...libraries.filter(({ section, key }) => readEntry(text, section, key) === undefined),
  ].reduce(writeEntry, text);
}
