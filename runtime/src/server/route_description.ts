import type { ControllerClass } from '../http/controller.ts';
import { admits, effectiveFilters } from '../http/filters.ts';
import type { Mount } from '../http/mounts.ts';
import { asUser } from '../kernel/actor.ts';
import { criteriaOf, narrowingParameter, type Test } from '../lists/criteria.ts';
import { definitionOf } from '../model/definition.ts';
import { describeModel, type FieldInfo } from '../model/description.ts';
import type { ModelClass } from '../model/model.ts';
import { type ActionDescription, addedActionsOf } from '../scaffold/extension.ts';
import { findResource, type Resource } from '../scaffold/options.ts';
import { recordActionOf } from '../scaffold/record_actions/declaration.ts';
import type { Method, Route, Router } from './routes.ts';
import { loadRoutes } from './server.ts';

/**
 * Describes the scaffold behind a route, as `RouteInfo.scaffold`. It covers everything that the
 * scaffold offers; access rules may allow a particular user less.
 *
 * @example
 * ```ts
 * function summarize({ pluralName, fields }: ScaffoldInfo): string {
 *   return `${pluralName}: ${fields.map((field) => field.name).join(', ')}`;
 * }
 * ```
 */
export interface ScaffoldInfo {
  /** The scaffold's model. */
  readonly model: ModelClass;
  /** The name of one record, such as "Blog post". */
  readonly friendlyName: string;
  /** The name of several records, such as "Blog posts". */
  readonly pluralName: string;
  /** The number of records on a page of the list. */
  readonly perPage: number;
  /** The fields of its forms and pages, in order, without the reference to its parent. */
  readonly fields: readonly FieldInfo[];
  /** The fields that `?sort=` accepts. */
  readonly sortFields: readonly FieldInfo[];
  /** The filter parameters that its list accepts, such as `filter[price][to]`. */
  readonly listFilters: readonly { parameter: string; field: FieldInfo; test: Test }[];
}

/**
 * Describes one route, as `describeRoutes` returns it.
 *
 * @example
 * ```ts
 * function isPublicWrite(route: RouteInfo): boolean {
 *   return route.method !== 'GET' && route.admitsVisitors();
 * }
 * ```
 */
export interface RouteInfo {
  /** The HTTP method. */
  readonly method: Method;
  /** The path with its parameter names, such as `/posts/:id`. */
  readonly path: string;
  /** The path's parameters. `field` is set if a scaffold finds a record by that parameter. */
  readonly parameters: readonly { name: string; field: FieldInfo | undefined }[];
  /** The controller class that handles the route. */
  readonly controller: ControllerClass;
  /** The name of the controller's method. */
  readonly action: string;
  /** The function names of the filters that run before the action; `''` for an anonymous one. */
  readonly filters: readonly string[];
  /**
   * Set if the action belongs to a scaffold. Its `action` is the name without the scaffold's
   * suffix, and `label` is the button's text if `recordAction` declared the action. `added` is set
   * for an action of `extendScaffold` that has `describe`.
   */
  readonly scaffold:
    | (ScaffoldInfo & {
        action: string;
        label?: string;
        added?: ActionDescription & { guardedAs: string };
      })
    | undefined;
  /**
   * False if a filter says, through its `admits`, that it rejects visitors who are not logged in.
   */
  admitsVisitors(): boolean;
}

function describeScaffold(resource: Resource): ScaffoldInfo {
  const { model, friendlyName, pluralName, perPage, filters, parentKey } = resource;
  const { shown, listed } = definitionOf(model);
  const fieldsOf = (names: readonly string[]): FieldInfo[] =>
    names.flatMap((name) => describeModel(model).field(name) ?? []);
  return {
    model,
    friendlyName,
    pluralName,
    perPage,
    fields: fieldsOf(shown).filter(({ key }) => key !== parentKey),
    sortFields: fieldsOf(listed).filter(({ kind }) => kind !== 'manyToMany'),
    listFilters: criteriaOf(model, filters).flatMap(({ key, tests }) =>
      fieldsOf(key === parentKey ? [] : [key]).flatMap((field) =>
        tests.map((test) => ({ parameter: narrowingParameter(key, test), field, test })),
      ),
    ),
  };
}

function scaffoldOf(
  { controller, action, path }: Route,
  mounts: readonly Mount[],
): RouteInfo['scaffold'] {
  for (const mount of mounts) {
    if (mount.controller !== controller || !path.startsWith(mount.path)) continue;
    const suffix = mount.resource?.suffix ?? '';
    const resource = findResource(controller, suffix);
    const own = mount.actions.find((each) => each + suffix === action);
    if (resource && own) return { ...describeScaffold(resource), action: own };
    const label = suffix ? undefined : recordActionOf(controller, action)?.label;
    if (resource && label) return { ...describeScaffold(resource), action, label };
    const added = suffix ? undefined : new Map(addedActionsOf(controller)).get(action);
    if (resource && added?.describe) {
      const info = describeScaffold(resource);
      const own = added.describe({
        options: resource,
        fields: info.fields.map(({ name }) => name),
      });
      return { ...info, action, added: { ...own, guardedAs: added.guardedAs } };
    }
  }
  return undefined;
}

/** `before` is the part of the path that leads up to the parameter. */
function keyFieldOf(before: string, name: string, mounts: readonly Mount[]): FieldInfo | undefined {
  for (const { path, param, resource } of mounts) {
    if (!resource) continue;
    if (`${path}/` === before && name === param) return describeModel(resource.model).field(param);
    if (resource.parent && name === resource.parentKey && path.startsWith(`${before}:${name}/`))
      return describeModel(resource.parent).field('id');
    const reference = describeModel(resource.model).field(name);
    if (reference?.isTenant && reference.target && path.startsWith(`${before}:${name}/`))
      return describeModel(reference.target).field('id');
  }
  return undefined;
}

/**
 * Describes the routes of `config/routes.ts`, or of the given router, in the order in which they
 * were added. Use it to document or check an app.
 *
 * @example
 * ```ts
 * for (const { method, path, filters } of await describeRoutes())
 *   if (method !== 'GET' && filters.length === 0) console.log(`${method} ${path} has no filter`);
 * ```
 */
export async function describeRoutes(router?: Router): Promise<RouteInfo[]> {
  const { table, mounts } = router ?? (await loadRoutes());
  return table.map((route) => {
    const { method, path, controller, action } = route;
    return {
      method,
      path,
      parameters: [...path.matchAll(/:(\w+)/g)].map(({ 1: name = '', index }) => ({
        name,
        field: keyFieldOf(path.slice(0, index), name, mounts),
      })),
      controller,
      action,
      filters: effectiveFilters(controller, action).map(({ name }) => name),
      scaffold: scaffoldOf(route, mounts),
      admitsVisitors: () => asUser(undefined, () => admits(controller, action)),
    };
  });
}
