import {
  type ActionOf,
  type Answer,
  Controller,
  type ControllerClass,
} from '../controller/controller.ts';
import { hasAction } from '../controller/filters.ts';
import { fillPath, type Mount } from '../controller/mounts.ts';
import { assertKeys, SetupError } from '../kernel/settings.ts';
import { camelize } from '../kernel/text.ts';
import type { ScaffoldOptions } from '../scaffold/options.ts';
import { chosenActions, findResource } from '../scaffold/options.ts';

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

type Underscored<S extends string> = S extends `${infer Head}${infer Tail}`
  ? `${Head extends Lowercase<Head> ? Head : `_${Lowercase<Head>}`}${Underscored<Tail>}`
  : S;

/** A path whose first part names the action: `change_password` for `changePassword`, or `edit/:id`. */
type PageOf<C> = Underscored<ActionOf<C>> | `${Underscored<ActionOf<C>>}/${string}`;

/** The `r` of a group that has a controller. */
export interface ControllerRoutes<C>
  extends Record<Lowercase<Method>, (path: string, action: ActionOf<C>) => void> {
  /** GET for each. */
  pages(...pages: PageOf<C>[]): void;
  /** GET and POST for each, for an action that shows a form and takes it. */
  forms(...pages: PageOf<C>[]): void;
}

export interface ResourceOptions extends Pick<ScaffoldOptions, 'only' | 'except'> {
  suffix?: string;
}

/** The `r` of config/routes.ts. Paths take parameters: `/posts/:id`. */
export class Router {
  readonly table: Route[];
  readonly mounts: Mount[];
  readonly #prefix: string;

  constructor(outer?: Router, prefix = '') {
    this.table = outer?.table ?? [];
    this.mounts = outer?.mounts ?? [];
    this.#prefix = (outer ? outer.#prefix : '') + prefix.replace(/\/$/, '');
  }

  readonly get: Verb = (...route) => this.#add('GET', ...route);
  readonly post: Verb = (...route) => this.#add('POST', ...route);
  readonly put: Verb = (...route) => this.#add('PUT', ...route);
  readonly patch: Verb = (...route) => this.#add('PATCH', ...route);
  readonly delete: Verb = (...route) => this.#add('DELETE', ...route);

  root<C extends Controller>(controller: ControllerClass<C>, action: ActionOf<NoInfer<C>>): void {
    this.get(this.#prefix ? '' : '/', controller, action);
  }

  /** Routes under one path, and of one controller if that is given. */
  group(prefix: string, draw: (r: Router) => void): void;
  group<C extends Controller>(
    prefix: string,
    controller: ControllerClass<C>,
    draw: (r: ControllerRoutes<NoInfer<C>>) => void,
  ): void;
  group(
    prefix: string,
    ...rest: [(r: Router) => void] | [ControllerClass, (r: ControllerRoutes<never>) => void]
  ): void {
    assertPath(prefix);
    const inner = new Router(this, prefix);
    if (rest.length === 1) rest[0](inner);
    else rest[1](inner.#routesOf(rest[0]));
  }

  /** Routes the list, search, show, new, create, edit, update and destroy actions, as far as the controller has them. */
  resources(path: string, controller: ControllerClass, options: ResourceOptions = {}): void {
    assertKeys('r.resources()', options, ['suffix', 'only', 'except']);
    const { suffix = '' } = options;
    const [resource, whole] = [findResource(controller, suffix), this.#prefix + path];
    if (resource?.parentKey && !whole.includes(`:${resource.parentKey}`)) {
      throw new SetupError(
        `${controller.name} has a parent, so its path in config/routes.ts needs :${resource.parentKey}.`,
      );
    }
    const actions: string[] = chosenActions(options).filter((action) =>
      hasAction(controller, action + suffix),
    );
    if (actions.length === 0)
      throw new SetupError(
        `${controller.name} has no action for r.resources('${path}'), such as list${suffix}.`,
      );
    const list: [Method, string, string] = [
      'GET',
      '',
      actions.includes('index') ? 'index' : 'list',
    ];
    for (const [method, tail, action] of [list, ...RESOURCE_ROUTES])
      if (actions.includes(action)) this.#add(method, path + tail, controller, action + suffix);
    if (actions.includes('destroy')) this.get(`${path}/:id/destroy`, BackToList, 'redirectToList');
    this.mounts.push({ path: whole, controller, resource, actions });
  }

  #routesOf(controller: ControllerClass): ControllerRoutes<never> {
    const verb = (method: Method) => (path: string, action: string) =>
      this.#add(method, path, controller, action);
    const named =
      (...methods: Method[]) =>
      (...pages: string[]): void => {
        for (const page of pages)
          for (const method of methods)
            verb(method)(`/${page}`, camelize(page.replace(/\/.*/, '')));
      };
    return {
      get: verb('GET'),
      post: verb('POST'),
      put: verb('PUT'),
      patch: verb('PATCH'),
      delete: verb('DELETE'),
      pages: named('GET'),
      forms: named('GET', 'POST'),
    };
  }

  #add(method: Method, tail: string, controller: ControllerClass, action: string): void {
    if (this.#prefix) assertPath(tail);
    const path = this.#prefix + tail;
    if (!hasAction(controller, action)) {
      throw new SetupError(
        `config/routes.ts sends ${method} ${path} to ${controller.name}, which has no action "${action}".`,
      );
    }
    this.table.push({ method, path, controller, action });
  }
}

function assertPath(path: string): void {
  if (path && !path.startsWith('/'))
    throw new SetupError(`In config/routes.ts, the path ${path} has to start with a slash.`);
}

export function routes(draw: (r: Router) => void): Router {
  const router = new Router();
  draw(router);
  return router;
}
