import { posix } from 'node:path';
import type { Run } from '../../core/actions/run.ts';
import { rewriteImports } from '../../core/tree/importers.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { shippedParts } from './shipped.ts';
import { RUNTIME_FOLDER, runtimeOf } from './version.ts';

/** The name to import a file by, if it is one of the runtime's public entries. */
export function publicName(path: string): string | undefined {
  const [, part, entry] =
    /^lib\/railsish\/(?:(?:parts\/)?([\w-]+)\/index|(index|extend|testing))\.[jt]s$/.exec(path) ??
    [];
  if (entry) return entry === 'index' ? '#railsish' : `#railsish/${entry}`;
  return part && shippedParts().includes(part) ? `#railsish/${part}` : undefined;
}

/** Makes a file of another generator's part import the runtime by the names that work in every app. */
export function fitPartFile(run: Run, path: string, content: Buffer): Buffer {
  const isPartFile = (file: string): boolean =>
    run.tree.exists(file) ||
    run.generator.templateFiles().includes(file) ||
    file.startsWith(`${path.split('/', 3).join('/')}/`);
  return rewriteImports(path, content, (specifier) => {
    if (/^railsish(\/|$)/.test(specifier)) return `#${specifier}`;
    if (!specifier.startsWith('.')) return undefined;
    const target = posix.join(posix.dirname(path), specifier);
    if (publicName(target)) return publicName(target);
    const isPrivate = target.startsWith(`${RUNTIME_FOLDER}/`) && !isPartFile(target);
    if (isPrivate && !runtimeOf(run.tree).isCopy)
      throw new Refusal(
        `${path} imports ${target}, a private file of the runtime. The generator should import #railsish or #railsish/extend. Until it does, first run: ${run.generator.respell('yo railsish:eject --runtime')}`,
      );
    return undefined;
  });
}
