import { join } from 'node:path';
import type { Conversion, Stage } from '../core/actions/run.ts';
import type { RunRecord } from '../core/ledger/format.ts';
import type { Feature } from '../core/ledger/ledger.ts';
import { importFile } from '../core/lookup/import-file.ts';
import { builtInFile } from '../core/lookup/lookup.ts';
import type { Project } from '../core/session/session.ts';
import { readIfFile } from '../core/tree/files.ts';
import type { Tree } from '../core/tree/tree.ts';

export const LOCALES_CONFIGURATION = 'config/locales.ts';

/** What every command has to do in an app that has locales. The `locale` generator implements it. */
export interface LocaleUpkeep {
  /** Puts calls of `t` into the code that a generator writes. */
  conversionFor(generator: Feature, project: Project): Conversion | undefined;
  /** The locale files that have nothing of the user's in them. */
  unedited(stage: Stage): ReadonlySet<string>;
  beforeDestroy(runs: readonly RunRecord[], stage: Stage): void;
  /** Makes the locale files agree with the planned code. It may be called more than once. */
  finish(stage: Stage): void;
}

/** An app may have a file of this name for another library. */
function usesPart(configuration: Buffer | undefined): boolean {
  return configuration?.includes('railsish/locales') ?? false;
}

export function hasLocales(tree: Tree): boolean {
  return usesPart(tree.read(LOCALES_CONFIGURATION));
}

function isUpkeep(value: unknown): value is LocaleUpkeep {
  return value instanceof Object && 'conversionFor' in value;
}

/** Loads nothing unless the app has locales, or had them when the command began. */
export async function localeUpkeep(tree: Tree): Promise<LocaleUpkeep | undefined> {
  if (!hasLocales(tree) && !usesPart(readIfFile(join(tree.root, LOCALES_CONFIGURATION))))
    return undefined;
  const { upkeep } = await importFile(builtInFile('locale'));
  return isUpkeep(upkeep) ? upkeep : undefined;
}
