import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as v from 'valibot';
import { assertNotUtf16, plainText } from '../text/content.ts';
import { findUp } from '../tree/files.ts';
import { messageOf, Refusal } from '../words/refusal.ts';

/** Where a generator lives, and what it is called. */
export interface Home {
  /** `railsish:model`, however the generator was reached. */
  id: string;
  version: string;
  folder: string;
  templates: string;
  usageFile: string;
}

const packageSchema = v.object({
  name: v.optional(v.string(), ''),
  version: v.optional(v.string(), '0.0.0'),
});

function readPackage(path: string): v.InferOutput<typeof packageSchema> {
  const content = readFileSync(path);
  assertNotUtf16(path, content);
  try {
    return v.parse(packageSchema, JSON.parse(plainText(content)));
  } catch (error) {
    throw new Refusal(
      `${path} cannot be read (${messageOf(error)}). Fix it and run the command again.`,
    );
  }
}

const packages = new Map<string, { root: string | undefined; name: string; version: string }>();

/** The package that a file is part of. */
export function packageOf(file: string): {
  root: string | undefined;
  name: string;
  version: string;
} {
  const known = packages.get(file);
  if (known) return known;
  const root = findUp(dirname(file), (each) => existsSync(join(each, 'package.json')));
  const found = {
    root,
    ...(root ? readPackage(join(root, 'package.json')) : v.parse(packageSchema, {})),
  };
  packages.set(file, found);
  return found;
}

/**
 * Templates and USAGE lie beside the generator's index file. A package that compiles its
 * generators may leave them in `templates/NAME/` and `generators/NAME/USAGE`.
 */
export function homeOf(indexFile: string, namespace?: string): Home {
  const folder = dirname(indexFile);
  const name = basename(folder);
  const { root, ...manifest } = packageOf(indexFile);
  const collection = /^(@[^/]+\/)?generator-(.+)$/.exec(manifest.name)?.slice(1).join('');
  const beside = (file: string, ...elsewhere: string[]): string =>
    root && collection && !existsSync(join(folder, file))
      ? join(root, ...elsewhere)
      : join(folder, file);
  const isIndex = /^index\.[cm]?[jt]s$/.test(basename(indexFile));
  return {
    id: collection && isIndex ? `${collection}:${name}` : (namespace ?? name),
    version: manifest.version,
    folder,
    templates: beside('templates', 'templates', name),
    usageFile: beside('USAGE', 'generators', name, 'USAGE'),
  };
}
