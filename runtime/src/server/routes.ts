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

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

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
  /** A `.json` at the end of the address is part of the last parameter, and does not ask for JSON. */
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

/** The `r` of a group that has a controller. */
export interface ControllerRoutes<C>
  extends Record<
    Lowercase<Method>,
    (path: string, action: ActionOf<C>, options?: RouteOptions) => void
  > {
  /** GET for each. */
  pages(...pages: PageOf<C>[]): void;
  /** GET and POST for each, for an action that shows a form and takes it. */
  forms(...pages: PageOf<C>[]): void;
}

export interface ResourceOptions extends Pick<ScaffoldOptions, 'only' | 'except'>, RouteOptions {
  suffix?: string;
  /** In place of `id`. A scaffold finds its records by the column of this name. */
  param?: string;
}

/** `post('publish')` routes `…/publish` to that action, and `delete('publish', 'retract')` to another. */
interface ExtraRoute<Action> {
  (name: Underscored<Action & string>): void;
  (name: string, action: Action): void;
}

/** The `r` under `r.resources()`. */
export interface ResourceRoutes<Action> {
  member: Record<Lowercase<Method>, ExtraRoute<Action>>;
  collection: Record<Lowercase<Method>, ExtraRoute<Action>>;
  /** Under `/posts/:post_id`, or `/posts/:post_slug`. A scaffold with a parent always goes by the id. */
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

/** The `r` of config/routes.ts. Paths take parameters: `/posts/:id`. */
export class Router {
  readonly table: Route[];
  readonly mounts: Mount[];
  readonly fallbacks: { prefix: string; controller: ControllerClass }[];
  readonly #prefix: string;

  constructor(outer?: Router, prefix = '') {
    this.table = outer?.table ?? [];
    this.mounts = outer?.mounts ?? [];
    this.fallbacks = outer?.fallbacks ?? [];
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

  /** Has this controller answer what fails under a path before it reaches one: an unknown address, or a broken body. */
  errors(prefix: string, controller: ControllerClass): void {
    assertPath(prefix);
    this.fallbacks.push({ prefix: this.#prefix + prefix.replace(/\/$/, ''), controller });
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
        `${controller.name} has no action for r.resources('${path}'), such as list${suffix}.`,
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
        `config/routes.ts sends ${method} ${path} to ${controller.name}, which has no action "${action}".`,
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
  const { options } = definitionOf(model).column(param);
  if (param !== 'id' && !(options.required && options.unique))
    throw new SetupError(
      `In config/routes.ts, the param ${param} has to be a field that is required and unique.`,
    );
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
