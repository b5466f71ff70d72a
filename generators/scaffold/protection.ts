import { posix } from 'node:path';
import { classify } from '../core/inflection.ts';
import type { Tree } from '../core/tree.ts';
import type { AppModel } from '../web/models.ts';

const OPEN_CLASS = /\bextends\s+(scaffold\(\s*)?ApplicationController\b/;
const CONTROLLER_IMPORT = /from\s+['"](#app\/controllers\/|\.\.?\/)([^'"]+)['"]/g;

/** What a generated test needs to get past a controller's filters. `unknown` is for those of the user's own. */
export type Protection = 'none' | 'login' | 'unknown';

export function controllerOf({ table, pluralPath }: AppModel): { name: string; file: string } {
  return {
    name: `${classify(table)}Controller`,
    file: `app/controllers/${pluralPath}_controller.ts`,
  };
}

/** A controller's text, and that of the controllers and concerns that it builds on. */
function sourcesOf(tree: Tree, file: string): string {
  const files = new Set([file]);
  for (const each of files) {
    for (const [, start = '', rest = ''] of (tree.text(each) ?? '').matchAll(CONTROLLER_IMPORT)) {
      const path = start.startsWith('#')
        ? `app/controllers/${rest}`
        : posix.join(posix.dirname(each), start, rest);
      // Every controller has its filters anyway.
      if (!path.endsWith('/application_controller.ts')) files.add(path);
    }
  }
  return [...files].map((each) => tree.text(each)).join('\n');
}

/** Gives nothing if the model's controller plainly has no filter of its own, or does not exist. */
export function protectionOf(tree: Tree, model: AppModel): Protection | undefined {
  const { name, file } = controllerOf(model);
  const text = tree.text(file);
  if (!text?.includes(`class ${name}`)) return undefined;
  if (!/\.before\(/.test(text) && OPEN_CLASS.test(text)) return undefined;
  const filters = [...sourcesOf(tree, file).matchAll(/^[^*/\n]*\.before\(\s*(\w*)/gm)]
    .map(([, filter]) => filter)
    .filter((filter) => filter !== 'filtersOf');
  if (filters.length === 0) return 'none';
  const isLogin = filters.every((filter) => filter === 'requireLogin' || filter === 'requireAdmin');
  return isLogin && tree.exists('test/support/login.ts') ? 'login' : 'unknown';
}
