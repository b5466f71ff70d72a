import { posix } from 'node:path';
import type { Tree } from '../core/tree/tree.ts';
import { classify } from '../core/words/inflection.ts';
import { resourcesOf } from '../layout/routes.ts';
import type { AppModel } from '../web/models/models.ts';
import { firstId } from '../web/models/models.ts';
import type { Scaffolder } from './flags.ts';

const OPEN_CLASS = /\bextends\s+(scaffold\(\s*)?(Application|Api)Controller\b/;
const CONTROLLER_IMPORT = /from\s+['"](#app\/controllers\/|\.\.?\/)([^'"]+)['"]/g;

/** What a generated test needs to get past a controller's filters. `unknown` is for those of the user's own. */
type Protection = 'none' | 'login' | 'unknown';

export function controllerOf(
  { table, pluralPath, isExisting }: AppModel,
  isApi = false,
): { name: string; file: string } {
  return {
    name: `${isApi ? 'Api' : ''}${classify(isExisting ? pluralPath : table)}Controller`,
    file: `app/controllers/${isApi ? 'api/' : ''}${pluralPath}_controller.ts`,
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
      if (!/\/(application|api)_controller\.ts$/.test(path)) files.add(path);
    }
  }
  return [...files].map((each) => tree.text(each)).join('\n');
}

/** Gives nothing if the model's controller plainly has no filter of its own, or does not exist. */
function protectionOf(
  tree: Tree,
  { name, file }: { name: string; file: string },
): Protection | undefined {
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

export interface Guard {
  name: string;
  file: string;
  protection: string;
  /** The page of the parent's first fixture, for a test to compare with. */
  firstPage: string | undefined;
}

/** The controller of a parent, or of the pages of an API's own model, if its filters are to be carried over. The first run settles that: `update` opens and closes no route. */
export function guardOf(
  generator: Scaffolder,
  parent: AppModel,
  isSibling = false,
): Guard | undefined {
  const {
    replays,
    project: { tree },
  } = generator;
  // An API under a parent that has only pages is guarded by those.
  const isApi = generator.flags.api.value;
  const ownKind = replays
    ? !replays.memory?.crossed
    : !isApi || (!isSibling && tree.exists(controllerOf(parent, true).file));
  const { name, file } = controllerOf(parent, ownKind && isApi);
  const found = replays ? undefined : protectionOf(tree, { name, file });
  const protection = found ?? replays?.memory?.protection?.[0];
  if (!protection) return undefined;
  if (!ownKind) generator.remember('crossed', () => ['yes']);
  if (found === 'unknown')
    generator.notice(
      `The scaffold runs the filters of ${name}. Only you know how to pass them, so its generated test checks just that they apply.`,
    );
  const [, firstPage] = generator.remember('protection', () => {
    const path = protection === 'none' || isApi ? undefined : resourcesOf(tree, name)?.path;
    return [
      protection,
      ...(path ? [`${path.replace(/:\w+/g, '1')}/${firstId(tree, parent)}`] : []),
    ];
  });
  return { name, file, protection, firstPage };
}
