import { fillPath, type Mount } from '../scaffold/mounts.ts';
import { findResource } from '../scaffold/options.ts';
import { assertKeys, SetupError } from '../settings.ts';
import { type ActionOf, type Answer, Controller, type ControllerClass } from './controller.ts';
import { hasAction } from './filters.ts';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface Route {
  method: Method;
  path: string;
  controller: ControllerClass;
  action: string;
}

type Verb = <C extends Controller>(
  path: string,
  controller: ControllerClass<C>,
  action: ActionOf<NoInfer<C>>,
) => void;

const RESOURCE_ROUTES: [Method, string, string][] = [
  ['GET', '/search', 'search'],
  ['GET', '/new', 'new'],
  ['POST', '', 'create'],
  ['GET', '/:id', 'show'],
  ['GET', '/:id/edit', 'edit'],
  ['GET', '/:id/files/:field', 'download'],
  ['POST', '/:id', 'update'],
  ['PUT', '/:id', 'update'],
  ['PATCH', '/:id', 'update'],
  ['POST', '/:id/destroy', 'destroy'],
  ['DELETE', '/:id', 'destroy'],
];

/** A GET must not destroy, since crawlers and prefetching browsers follow links. The action never sees it. */
class BackToList extends Controller {
  redirectToList(): Answer {
    return this.redirect(
      fillPath(this.request.routeOptions.url?.replace('/:id/destroy', '') ?? '', this.params) ||
        '/',
    );
  }
}

/** The `r` of config/routes.ts. Paths take parameters: `/posts/:id`. */
export class Router {
  readonly table: Route[] = [];
  readonly mounts: Mount[] = [];

  readonly get: Verb = (...route) => this.#add('GET', ...route);
  readonly post: Verb = (...route) => this.#add('POST', ...route);
  readonly put: Verb = (...route) => this.#add('PUT', ...route);
  readonly patch: Verb = (...route) => this.#add('PATCH', ...route);
  readonly delete: Verb = (...route) => this.#add('DELETE', ...route);

  root<C extends Controller>(controller: ControllerClass<C>, action: ActionOf<NoInfer<C>>): void {
    this.get('/', controller, action);
  }

  /** Routes the list, search, show, new, create, edit, update and destroy actions, as far as the controller has them. */
  resources(path: string, controller: ControllerClass, options: { suffix?: string } = {}): void {
    assertKeys('r.resources()', options, ['suffix']);
    const { suffix = '' } = options;
    const resource = findResource(controller, suffix);
    if (resource?.parentKey && !path.includes(`:${resource.parentKey}`)) {
      throw new SetupError(
        `${controller.name} has a parent, so its path in config/routes.ts needs :${resource.parentKey}.`,
      );
    }
    const list: [Method, string, string] = [
      'GET',
      '',
      hasAction(controller, `index${suffix}`) ? 'index' : 'list',
    ];
    const offered = [list, ...RESOURCE_ROUTES].filter(([, , action]) =>
      hasAction(controller, action + suffix),
    );
    if (offered.length === 0)
      throw new SetupError(
        `${controller.name} has no action for r.resources('${path}'), such as list${suffix}.`,
      );
    for (const [method, tail, action] of offered)
      this.#add(method, path + tail, controller, action + suffix);
    if (hasAction(controller, `destroy${suffix}`))
      this.get(`${path}/:id/destroy`, BackToList, 'redirectToList');
    this.mounts.push({ path, controller, resource });
  }

  #add(method: Method, path: string, controller: ControllerClass, action: string): void {
    if (!hasAction(controller, action)) {
      throw new SetupError(
        `config/routes.ts sends ${method} ${path} to ${controller.name}, which has no action "${action}".`,
      );
    }
    this.table.push({ method, path, controller, action });
  }
}

export function routes(draw: (r: Router) => void): Router {
  const router = new Router();
  draw(router);
  return router;
}
