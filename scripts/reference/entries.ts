// The entry points of both packages, read from the `exports` in their package.json.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Declaration, exportedNames, findExport, moduleAt, REPOSITORY } from './modules.ts';

export interface PublicExport {
  /** The name that users import, which may differ from the declared one. */
  name: string;
  declaration: Declaration;
}

export interface Entry {
  /** What users import from, such as `#railsish/jobs`. */
  specifier: string;
  /** The source file, relative to the repository. */
  path: string;
  exports: PublicExport[];
}

const PACKAGES = [
  { manifest: 'runtime/package.json', importedAs: '#railsish', sources: 'runtime/src/' },
  { manifest: 'package.json', importedAs: 'generator-railsish', sources: '' },
];

/** An app's scripts run these entries. Its code does not import them. */
const PROGRAMS = ['./cli', './start'];

export function entryAt(specifier: string, path: string): Entry {
  const module = moduleAt(path);
  const exports = exportedNames(module).map((name) => {
    const declaration = findExport(module, name);
    if (!declaration) throw new Error(`${path} exports ${name}, whose declaration was not found.`);
    return { name, declaration };
  });
  return { specifier, path, exports };
}

export function publicEntries(): Entry[] {
  return PACKAGES.flatMap(({ manifest, importedAs, sources }) => {
    const { exports }: { exports: Record<string, string> } = JSON.parse(
      readFileSync(join(REPOSITORY, manifest), 'utf8'),
    );
    return Object.entries(exports)
      .filter(
        ([key, file]) => file.endsWith('.js') && !key.includes('*') && !PROGRAMS.includes(key),
      )
      .map(([key, file]) => {
        const path = file.replace('./dist/', sources).replace(/\.js$/, '.ts');
        const source = existsSync(join(REPOSITORY, path)) ? path : `${path}x`;
        return entryAt(importedAs + key.slice(1), source);
      });
  });
}
