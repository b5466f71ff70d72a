// What comes with the generator: the runtime's keys, and the translations.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as v from 'valibot';
import { packageOf } from '../../core/lookup/home.ts';
import { overridesOf } from '../../core/lookup/templates.ts';
import { readIfFile } from '../../core/tree/files.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { LocaleFile } from './locale-file.ts';

function templatePath(name: string): string {
  return join(packageOf(fileURLToPath(import.meta.url)).root ?? '', 'templates/locale', name);
}

export function runtimeKeys(): string[] {
  return v.parse(
    v.array(v.string()),
    JSON.parse(readFileSync(templatePath('runtime.json'), 'utf8')),
  );
}

/** `de-AT` starts from `de`. Like any template, the file can be overridden in the app. */
export function shippedTranslation(tree: Tree, code: string): LocaleFile | undefined {
  const name = `${code.replace(/-.*/, '')}.json`;
  const override = `${overridesOf('railsish:locale')}/${name}`;
  const content = tree.read(override) ?? readIfFile(templatePath(name));
  return content && new LocaleFile(override, content);
}
