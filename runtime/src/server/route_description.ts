import type { ControllerClass } from '../http/controller.ts';
import { admits, effectiveFilters } from '../http/filters.ts';
import type { Mount } from '../http/mounts.ts';
import { asUser } from '../kernel/actor.ts';
import { criteriaOf, narrowingParameter, type Test } from '../lists/criteria.ts';
import { definitionOf } from '../model/definition.ts';
import { describeModel, type FieldInfo } from '../model/description.ts';
import type { ModelClass } from '../model/model.ts';
import { findResource, type Resource } from '../scaffold/options.ts';
import { recordActionOf } from '../scaffold/record_actions/declaration.ts';
import type { Method, Route, Router } from './routes.ts';
import { loadRoutes } from './server.ts';

/** A scaffold as any client meets it. Access rules may give one user less. */
export interface ScaffoldInfo {
  readonly model: ModelClass;
  readonly friendlyName: string;
  readonly pluralName: string;
  readonly perPage: number;
  /** Those of its forms and pages, in their order. The reference to its parent is not among them. */
  readonly fields: readonly FieldInfo[];
  /** What `?sort=` can name. */
  readonly sortFields: readonly FieldInfo[];
  /** Its list's parameters, such as `filter[price][to]`. */
  readonly listFilters: readonly { parameter: string; field: FieldInfo; test: Test }[];
}

export interface RouteInfo {
  readonly method: Method;
  /** `/posts/:id` */
  readonly path: string;
  /** The path's parameters, each with the field that a scaffold looks it up by, if one does. */
  readonly parameters: readonly { name: string; field: FieldInfo | undefined }[];
  readonly controller: ControllerClass;
  readonly action: string;
  /** The names of the filters that run before it. One without a name is an empty string. */
  readonly filters: readonly string[];
  /** Where the action is one of the `scaffold` macro's. Its `action` has no suffix. Only one that `recordAction` declared has a `label`. */
  readonly scaffold: (ScaffoldInfo & { action: string; label?: string }) | undefined;
  /** False if a filter can tell that it would refuse someone who is not logged in. */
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
  }
  return undefined;
}

/** The routes of config/routes.ts, or of the given router, in the order that they were drawn. */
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
