import { classify } from '../core/words/inflection.ts';
import { listed, Refusal } from '../core/words/refusal.ts';
import { resourcesOf } from '../layout/routes.ts';
import { type AppController, allFilters, scaffoldsOf } from '../web/access/filters.ts';
import type { Access } from '../web/access/flags.ts';
import { ADMIN, LOGIN, TEAM } from '../web/access/guards.ts';
import { canDeferToApp } from '../web/deferral.ts';
import type { AppModel } from '../web/models/models.ts';
import { findModel, firstId, modelNamed } from '../web/models/models.ts';
import { API_FILE } from '../web/parts/api.ts';
import { Modules } from '../web/reading/modules.ts';
import type { Scaffolder } from './flags.ts';

/** What a generated test needs to get past a controller's filters. `unknown` is for those of the user's own. */
type Protection = 'none' | 'login' | 'unknown';

/** Whether it is a filter that `--access` writes, which lets the first user of the fixtures through. */
function isGenerated(filter: string): boolean {
  return [LOGIN, ADMIN, TEAM].some(({ name }) => name === filter);
}

export function controllerOf(
  { table, pluralPath, isExisting }: AppModel,
  isApi = false,
): AppController {
  return {
    name: `${isApi ? 'Api' : ''}${classify(isExisting ? pluralPath : table)}Controller`,
    file: `app/controllers/${isApi ? 'api/' : ''}${pluralPath}_controller.ts`,
  };
}

/** The model's controller: the one with the usual name, or else the only scaffold of it. */
function findController(
  { project: { tree }, flags }: Scaffolder,
  model: AppModel,
  isApi: boolean,
): AppController | undefined {
  const usual = controllerOf(model, isApi);
  const exists = tree.exists(usual.file);
  if (exists && new Modules(tree).exported(usual.file, usual.name)) return usual;
  const all = scaffoldsOf(tree, model, 'model').filter((each) => each.isApi === isApi);
  const found = exists ? all.filter(({ file }) => file === usual.file) : all;
  if (found.length === 1) return found[0];
  const isChosen = flags.access.given && !flags.access.isInherited;
  if (isChosen || (!exists && found.length === 0)) return undefined;
  throw new Refusal(
    `The new scaffold should run the filters of ${model.className}'s controller, but ${usual.name} is not exported by ${usual.file}. Say who may use it with --access, and add any other filter yourself.${listed(found.map(({ name, file }) => `${name} in ${file}`))}`,
  );
}

/** Gives nothing only for a runtime that may lack `filtersOf`, where the controller shows no sign of a filter. */
function protectionOf(generator: Scaffolder, controller: AppController): Protection | undefined {
  const { tree } = generator.project;
  const filters = allFilters(tree, controller);
  if (filters.length === 0) return canDeferToApp(generator) ? 'none' : undefined;
  const isLogin = filters.every(isGenerated);
  return isLogin && tree.exists('test/support/login.ts') ? 'login' : 'unknown';
}

/** What pages need to be as closed as the API of their model, or of a parent that has no pages. They cannot run its filters, which take tokens. */
export function accessOfApi(generator: Scaffolder): Access | undefined {
  const { flags, names, project } = generator;
  if (flags.api.value || !project.tree.exists(API_FILE)) return undefined;
  const parent = flags.parent.value;
  const model =
    parent === undefined ? modelNamed(names) : findModel(project.tree, parent, modelNamed(names));
  if (!model || (parent !== undefined && findController(generator, model, false))) return undefined;
  const api = findController(generator, model, true);
  const filters = api ? allFilters(project.tree, api) : [];
  if (!filters.every(isGenerated))
    throw new Refusal(
      `${api?.name} has filters of your own, which cannot be applied to pages. Say who may use the pages with --access, and add any other filter yourself.`,
    );
  if (filters.includes(TEAM.name)) return 'team';
  return filters.includes(ADMIN.name) ? 'admin' : filters.length > 0 ? 'login' : undefined;
}

/** The controller whose filters an earlier run carried over. */
function earlierController({ replays, flags }: Scaffolder, parent: AppModel): AppController {
  const [name, file] = replays?.memory?.guard ?? [];
  return name && file
    ? { name, file }
    : controllerOf(parent, flags.api.value && !replays?.memory?.crossed);
}

export interface Guard extends AppController {
  protection: string;
  /** The page of the parent's first fixture, for a test to compare with. */
  firstPage: string | undefined;
}

/** The controller of a parent, or of the pages of an API's own model, whose filters the scaffold runs. The first run settles that: `update` opens and closes no route. */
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
  const controller = replays
    ? earlierController(generator, parent)
    : ((isApi && !isSibling ? findController(generator, parent, true) : undefined) ??
      findController(generator, parent, false));
  const protection = replays
    ? replays.memory?.protection?.[0]
    : controller && protectionOf(generator, controller);
  if (!controller || !protection) return undefined;
  const { name, file } = controller;
  if (!replays || replays.memory?.guard) generator.remember('guard', () => [name, file]);
  else if (replays.memory?.crossed) generator.remember('crossed', () => ['yes']);
  if (protection === 'unknown')
    generator.notice(
      `The scaffold runs the filters of ${name}. The generator cannot tell how to get past them, so the generated test only checks that they apply.`,
    );
  const [, firstPage] = generator.remember('protection', () => {
    const path = protection === 'none' || isApi ? undefined : resourcesOf(tree, name)[0]?.path;
    return [
      protection,
      ...(path ? [`${path.replace(/:\w+/g, '1')}/${firstId(tree, parent)}`] : []),
    ];
  });
  return { name, file, protection, firstPage };
}
