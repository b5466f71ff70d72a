import {
  type ActionOf,
  type Answer,
  Controller,
  type ControllerClass,
} from '../http/controller.ts';
import { hasAction } from '../http/filters.ts';
import { fillPath, type Mount } from '../http/mounts.ts';
import { assertKeys, SetupError } from '../kernel/settings.ts';
import { camelize, humanize } from '../kernel/text/words.ts';
import { definitionOf } from '../model/definition.ts';
import { addedActionsOf } from '../scaffold/extension.ts';
import type { ScaffoldOptions } from '../scaffold/options.ts';
import { chosenActions, findResource } from '../scaffold/options.ts';

/** The HTTP methods that a route can have. */
export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** One route: requests with this method and path go to this action of this controller. */
export interface Route {
  method: Method;
  path: string;
  controller: ControllerClass;
  action: string;
  keepJson: boolean;
  /** Whether its `id` is one of a scaffold's that may be text. */
  hasTextKey: boolean;
}

export interface RouteOptions {
  /**
   * Treats `.json` at the end of the URL as part of the last parameter, as in a file's name. By
   * default it is removed, and asks for a JSON response.
   */
  keepJson?: boolean | undefined;
}

type Verb = <C extends Controller>(
  path: string,
  controller: ControllerClass<C>,
  action: ActionOf<NoInfer<C>>,
  options?: RouteOptions,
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
      fillPath(this.request.routeOptions.url?.replace(/\/:\w+\/destroy$/, '') ?? '', this.params) ||
        '/',
    );
  }
}

type Underscored<S extends string> = S extends `${infer Head}${infer Tail}`
  ? `${Head extends Lowercase<Head> ? Head : `_${Lowercase<Head>}`}${Underscored<Tail>}`
  : S;

/** A path whose first part names the action: `change_password` for `changePassword`, or `edit/:id`. */
type PageOf<C> = Underscored<ActionOf<C>> | `${Underscored<ActionOf<C>>}/${string}`;

/**
 * The router inside `r.group(prefix, Controller, …)`. Its `get`, `post`, `put`, `patch` and
 * `delete` take a path and an action of that controller.
 */
export interface ControllerRoutes<C>
  extends Record<
    Lowercase<Method>,
    (path: string, action: ActionOf<C>, options?: RouteOptions) => void
  > {
  /** Adds a GET route for each name: `'show/:id'` routes `/show/:id` to the action `show`. */
  pages(...pages: PageOf<C>[]): void;
  /**
   * Adds a GET and a POST route for each name, for an action that both shows and receives a form:
   * `'change_password'` routes `/change_password` to `changePassword`.
   */
  forms(...pages: PageOf<C>[]): void;
}

export interface ResourceOptions extends Pick<ScaffoldOptions, 'only' | 'except'>, RouteOptions {
  /** The `suffix` of the scaffold to route, if the controller has several. */
  suffix?: string;
  /**
   * The path parameter to use instead of `id`, such as `slug`. A scaffold finds its records by the
   * field of this name, which must be required and unique.
   */
  param?: string;
}

/** `post('publish')` routes `…/publish` to that action, and `delete('publish', 'retract')` to another. */
interface ExtraRoute<Action> {
  (name: Underscored<Action & string>): void;
  (name: string, action: Action): void;
}

/** The router inside `r.resources(…)`, which adds routes under the resource's path. */
export interface ResourceRoutes<Action> {
  /** Adds routes for one record: `r.member.post('publish')` is `POST /posts/:id/publish`. */
  member: Record<Lowercase<Method>, ExtraRoute<Action>>;
  /** Adds routes for the whole list: `r.collection.get('feed')` is `GET /posts/feed`. */
  collection: Record<Lowercase<Method>, ExtraRoute<Action>>;
  /**
   * Nests a resource under `/posts/:post_id`, or under `/posts/:post_slug` if the outer `param` is
   * `slug`. A scaffold with a `parent` always uses the id.
   */
  resources: Router['resources'];
}

type Draw = { bivariant(r: ResourceRoutes<string>): void }['bivariant'];

function byMethod<T>(make: (method: Method) => T): Record<Lowercase<Method>, T> {
  return {
    get: make('GET'),
    post: make('POST'),
    put: make('PUT'),
    patch: make('PATCH'),
    delete: make('DELETE'),
  };
}

/** `post`, for `/posts`. */
function singularOf({ resource, path }: Mount): string {
  if (resource) return humanize(resource.model.name).toLowerCase().replaceAll(' ', '_');
  return path.replace(/^.*\//, '').replace(/\W/g, '_').replace(/ies$/, 'y').replace(/s$/, '');
}

/**
 * Connects paths to controller actions. It is the `r` that `routes` passes to your function in
 * `config/routes.ts`. A path can have parameters, as in `/posts/:id`, which the action reads with
 * `this.param('id')`. `npm run routes` lists the result.
 *
 * @example
 * ```ts
 * class PostsController extends scaffold(ApplicationController, Post) {}
 *
 * function adminRoutes(r: Router) {
 *   r.root(PostsController, 'index');
 *   r.resources('/posts', PostsController);
 * }
 *
 * export default routes((r) => r.group('/admin', adminRoutes));
 * ```
 */
export class Router {
  /** The routes that have been added, in order. */
  readonly table: Route[];
  /** One entry for each call of `resources`. Scaffolds build their links from these. */
  readonly mounts: Mount[];
  /** One entry for each call of `errors`. */
  readonly fallbacks: { prefix: string; controller: ControllerClass }[];
  readonly #prefix: string;

  constructor(outer?: Router, prefix = '') {
    this.table = outer?.table ?? [];
    this.mounts = outer?.mounts ?? [];
    this.fallbacks = outer?.fallbacks ?? [];
    this.#prefix = (outer ? outer.#prefix : '') + prefix.replace(/\/$/, '');
  }

  /** Routes GET requests to an action: `r.get('/reports/:year', ReportsController, 'show')`. */
  readonly get: Verb = (...route) => this.#add('GET', ...route);
  /** Routes POST requests to an action. It takes the same arguments as `get`. */
  readonly post: Verb = (...route) => this.#add('POST', ...route);
  /** Routes PUT requests to an action. It takes the same arguments as `get`. */
  readonly put: Verb = (...route) => this.#add('PUT', ...route);
  /** Routes PATCH requests to an action. It takes the same arguments as `get`. */
  readonly patch: Verb = (...route) => this.#add('PATCH', ...route);
  /** Routes DELETE requests to an action. It takes the same arguments as `get`. */
  readonly delete: Verb = (...route) => this.#add('DELETE', ...route);

  /** Routes `GET /` to an action. Inside a group, it routes the group's own path. */
  root<C extends Controller>(controller: ControllerClass<C>, action: ActionOf<NoInfer<C>>): void {
    this.get(this.#prefix ? '' : '/', controller, action);
  }

  /**
   * Chooses the controller that responds when a request under `prefix` fails before it reaches an
   * action, as with an unknown path or a malformed body. For example, a `jsonOnly` controller makes
   * those errors JSON.
   */
  errors(prefix: string, controller: ControllerClass): void {
    assertPath(prefix);
    this.fallbacks.push({ prefix: this.#prefix + prefix.replace(/\/$/, ''), controller });
  }

  /**
   * Adds routes under a common path. If you also pass a controller, the routes inside name only
   * their actions.
   *
   * @example
   * ```ts
   * class AccountController extends ApplicationController {
   *   settings() {
   *     return this.head(204);
   *   }
   * }
   *
   * export default routes((r) => {
   *   r.group('/account', AccountController, (r) => {
   *     r.forms('settings'); // GET and POST /account/settings
   *     r.patch('/preferences', 'settings');
   *   });
   * });
   * ```
   */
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

  /**
   * Adds the standard routes for a resource, for each of these actions that the controller has:
   *
   * - `index` or `list`: `GET /posts`
   * - `search`: `GET /posts/search`
   * - `new`: `GET /posts/new`
   * - `create`: `POST /posts`
   * - `show`: `GET /posts/:id`
   * - `edit`: `GET /posts/:id/edit`
   * - `download`: `GET /posts/:id/files/:field`
   * - `update`: `POST`, `PUT` and `PATCH /posts/:id`
   * - `destroy`: `POST /posts/:id/destroy` and `DELETE /posts/:id`
   *
   * It also routes the actions that `recordAction` and macros such as `csv` add. Choose actions
   * with `only` or `except`, and pass a function to add more routes under the path.
   *
   * @example
   * ```ts
   * class PostsController extends scaffold(ApplicationController, Post) {
   *   async feed() {
   *     return this.json(await Post.where({ published: true }).all());
   *   }
   * }
   * class CommentsController extends scaffold(ApplicationController, Comment, { parent: Post }) {}
   *
   * export default routes((r) => {
   *   r.resources('/posts', PostsController, { except: ['destroy'] }, (r) => {
   *     r.collection.get('feed'); // GET /posts/feed
   *     r.resources('/comments', CommentsController); // /posts/:post_id/comments
   *   });
   * });
   * ```
   */
  resources<C extends Controller>(
    path: string,
    controller: ControllerClass<C>,
    options?: ResourceOptions,
    draw?: (r: ResourceRoutes<ActionOf<NoInfer<C>>>) => void,
  ): void;
  resources<C extends Controller>(
    path: string,
    controller: ControllerClass<C>,
    draw: (r: ResourceRoutes<ActionOf<NoInfer<C>>>) => void,
  ): void;
  resources(
    path: string,
    controller: ControllerClass,
    given: ResourceOptions | Draw = {},
    last?: Draw,
  ): void {
    this.#resources(path, controller, given, last);
  }

  #resources(
    path: string,
    controller: ControllerClass,
    given: ResourceOptions | Draw,
    last: Draw | undefined,
  ): void {
    const [options, draw]: [ResourceOptions, Draw | undefined] =
      typeof given === 'function' ? [{}, given] : [given, last];
    assertKeys('r.resources()', options, ['suffix', 'only', 'except', 'param', 'keepJson']);
    const { suffix = '', param = 'id', keepJson } = options;
    const [resource, whole] = [findResource(controller, suffix), this.#prefix + path];
    if (resource?.parentKey && !whole.includes(`:${resource.parentKey}`)) {
      throw new SetupError(
        `${controller.name} has a parent, so its path in config/routes.ts needs :${resource.parentKey}.`,
      );
    }
    const actions: string[] = chosenActions(options).filter((action) =>
      hasAction(controller, action + suffix),
    );
    if (resource) assertKey(resource.model, param);
    if (actions.length === 0 && !draw)
      throw new SetupError(
        `${controller.name} has no action for r.resources('${path}'), such as list${suffix} or show${suffix}. Add one, or route its actions with r.get() and r.post().`,
      );
    const list: [Method, string, string] = [
      'GET',
      '',
      actions.includes('index') ? 'index' : 'list',
    ];
    for (const [method, tail, action] of [list, ...RESOURCE_ROUTES]) {
      // Only a form needs these, which can send nothing but POST.
      const isForForms = method === 'POST' && action !== 'create';
      if (actions.includes(action) && !(isForForms && controller.jsonOnly))
        this.#add(method, path + tail.replace(':id', `:${param}`), controller, action + suffix, {
          keepJson: keepJson && /:\w+$/.test(tail),
        });
    }
    for (const [action, { path: tail, methods, guardedAs }] of suffix
      ? []
      : addedActionsOf(controller))
      for (const method of actions.includes(guardedAs) ? methods : [])
        this.#add(
          method,
          path.replace(/\/$/, '') + tail.replace(':id', `:${param}`),
          controller,
          action,
        );
    if (actions.includes('destroy') && !controller.jsonOnly)
      this.get(`${path}/:${param}/destroy`, BackToList, 'redirectToList');
    const mount = { path: whole, controller, resource, actions, param };
    this.mounts.push(mount);
    draw?.(this.#routesUnder(path, mount));
  }

  #routesUnder(path: string, mount: Mount): ResourceRoutes<string> {
    const extras = (base: string) =>
      byMethod(
        (method) =>
          (name: string, action: string = camelize(name)) =>
            this.#add(method, `${base}/${name}`, mount.controller, action),
      );
    return {
      member: extras(`${path}/:${mount.param}`),
      collection: extras(path),
      resources: (
        tail: string,
        controller: ControllerClass,
        given: ResourceOptions | Draw = {},
        draw?: Draw,
      ) => {
        const { suffix = '' }: ResourceOptions = typeof given === 'function' ? {} : given;
        const key =
          findResource(controller, suffix)?.parentKey ?? `${singularOf(mount)}_${mount.param}`;
        new Router(this, `${path}/:${key}`).#resources(tail, controller, given, draw);
      },
    };
  }

  #routesOf(controller: ControllerClass): ControllerRoutes<never> {
    const verb = (method: Method) => (path: string, action: string, options?: RouteOptions) =>
      this.#add(method, path, controller, action, options);
    const named =
      (...methods: Method[]) =>
      (...pages: string[]): void => {
        for (const page of pages)
          for (const method of methods)
            verb(method)(`/${page}`, camelize(page.replace(/\/.*/, '')));
      };
    return {
      ...byMethod(verb),
      pages: named('GET'),
      forms: named('GET', 'POST'),
    };
  }

  #add(
    method: Method,
    tail: string,
    controller: ControllerClass,
    action: string,
    options: RouteOptions = {},
  ): void {
    assertKeys('A route', options, ['keepJson']);
    if (this.#prefix) assertPath(tail);
    const path = this.#prefix + tail;
    if (!hasAction(controller, action)) {
      throw new SetupError(
        `config/routes.ts sends ${method} ${path} to ${controller.name}, which has no action "${action}". Add that method, or change the route.`,
      );
    }
    const resource = findResource(controller, '');
    this.table.push({
      method,
      path,
      controller,
      action,
      keepJson: options.keepJson ?? path.endsWith('.json'),
      hasTextKey:
        /:id\b/.test(path) && !!resource && definitionOf(resource.model).mapping.isExisting,
    });
  }
}

function assertKey(model: object, param: string): void {
  const { tenant, slugs, uniques } = definitionOf(model);
  const { options } = definitionOf(model).column(param);
  // A request reaches the records of one tenant only.
  const isPerTenant = (set: string[]): boolean =>
    set.includes(param) && set.every((name) => name === param || name === tenant?.column);
  if (slugs.includes(param) && uniques.some(isPerTenant)) return;
  if (param !== 'id' && !(options.required && options.unique))
    throw new SetupError(
      `In config/routes.ts, the param ${param} has to be a field that is required and unique.`,
    );
}

function assertPath(path: string): void {
  if (path && !path.startsWith('/'))
    throw new SetupError(`In config/routes.ts, the path ${path} has to start with a slash.`);
}

/**
 * Declares the app's routes, as the default export of `config/routes.ts`. See `Router` for the
 * methods of `r`. A route to an action that does not exist is a type error, and stops the app from
 * starting.
 *
 * @example
 * ```ts
 * class PostsController extends scaffold(ApplicationController, Post) {}
 *
 * export default routes((r) => {
 *   r.root(PostsController, 'index');
 *   r.resources('/posts', PostsController);
 *   r.get('/p/:id', PostsController, 'show');
 * });
 * ```
 */
export function routes(draw: (r: Router) => void): Router {
  const router = new Router();
  draw(router);
  return router;
}
