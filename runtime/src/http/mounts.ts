import type { Row } from '../database/rows.ts';
import { scope } from '../kernel/scope.ts';
import { permits } from '../model/access/field_checks.ts';
import { tenantParameters } from '../model/access/tenants.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { modelWords } from '../model/names.ts';
import { stateOf } from '../model/state.ts';
import type { ControllerClass } from './controller.ts';
import { currentController } from './controller.ts';
import { admits } from './filters.ts';

/** The facts about a scaffold that are needed to build links to it. */
interface Mounted {
  model: ModelClass;
  friendlyName: string;
  pluralName: string;
  suffix: string;
  parent?: ModelClass;
  parentKey: string | undefined;
  /** The macro's own methods, by action. */
  methods: ReadonlyMap<string, unknown>;
}

/** One call of `r.resources()`. Pages build their links from these. */
export interface Mount {
  path: string;
  controller: ControllerClass;
  resource: Mounted | undefined;
  /** The actions that have routes, without the scaffold's suffix. */
  actions: readonly string[];
  /** What names a record in the path: `id`, or another column. */
  param: string;
}

let mounts: readonly Mount[] = [];

type Page = { method: string; path: string; controller: ControllerClass; action: string };
let pages = new Map<string, Page>();

export function useRoutes(router: { mounts: readonly Mount[]; table: readonly Page[] }): void {
  mounts = router.mounts;
  pages = new Map(
    router.table.flatMap((page) => (page.method === 'GET' ? [[page.path, page]] : [])),
  );
}

/**
 * Tells whether to show the current visitor a link to a path. It returns false if a filter of that
 * GET route says, through its `admits`, that it would reject the visitor.
 *
 * The path must be exactly as it is in the routes. For any other path, such as `/posts/1`, the
 * result is true. It only hides links: the filters are what protects the page.
 *
 * @example
 * ```tsx
 * function AdminLink() {
 *   return mayOpen('/admin/users') ? <a href="/admin/users">Manage users</a> : null;
 * }
 * ```
 */
export function mayOpen(path: string): boolean {
  const page = pages.get(path);
  return !page || admits(page.controller, page.action);
}

/** For a link to a route such as `/teams/:team_id/invoices`: its path in the current tenant, if there is one. */
export function pathOfPage(path: string): string | undefined {
  return pages.has(path) ? fillPath(path, {}) : path;
}

export function mountAdmits({ controller, resource }: Mount, action: string): boolean {
  return admits(controller, action + (resource?.suffix ?? ''));
}

/** Whether the app has a method of its own for the scaffold's action. */
export function replaces({ controller, resource }: Mount, action: string): boolean {
  const own = Reflect.get(Reflect.get(controller, 'prototype'), action + (resource?.suffix ?? ''));
  return own !== resource?.methods.get(action);
}

/**
 * Tells whether to show the current visitor a link or a button for these actions of the current
 * controller. It returns false if a filter of any of them says, through its `admits`, that it would
 * reject the visitor. It does not check the access rules of a record.
 *
 * @example
 * ```tsx
 * function EditLink({ post }: { post: Post }) {
 *   if (!mayUse('edit', 'update') || !post.isWritable()) return null;
 *   return <a href={`/posts/${post.id}/edit`}>Edit</a>;
 * }
 * ```
 */
export function mayUse(...actions: string[]): boolean {
  return actions.every((action) => admits(currentController().constructor, action));
}

/**
 * Replaces a path's parameters with values. One such as `team_id` defaults to the current tenant's
 * id. Returns `undefined` if a value is missing.
 */
export function fillPath(path: string, values: Row): string | undefined {
  if (!path.includes(':')) return path;
  let complete = true;
  const filled = path.replace(/:(\w+)/g, (_match, name: string) => {
    const value = values[name] ?? tenantParameters()[name];
    complete &&= value !== undefined;
    return encodeURIComponent(String(value));
  });
  return complete ? filled : undefined;
}

/**
 * The matching mounts, nearest first: the current request's, then those that share its first path
 * segment.
 */
export function mountsWhere(test: (mount: Mount) => boolean): Mount[] {
  const found = mounts.filter(test);
  if (found.length < 2) return found;
  const here = (scope().controller && currentController().request.routeOptions.url) ?? '';
  const shared = ({ path }: Mount): number =>
    here.startsWith(path) ? 2 : Number(path.split('/')[1] === here.split('/')[1]);
  return found.sort((a, b) => shared(b) - shared(a) || a.path.length - b.path.length);
}

/** The matching mount that is nearest to the current request. */
export function findMount(test: (mount: Mount) => boolean): Mount | undefined {
  return mountsWhere(test)[0];
}

/** Ids that cannot be a path segment as they are, or that would match another route. */
const reserved = new Set(['', '.', '..', 'new', 'search']);

export function reserveSegment(segment: string): void {
  reserved.add(segment);
}

/**
 * Returns a record's id, encoded for use in a path. Use it instead of `record.id` when ids can be
 * text: it escapes special characters, and keeps an id such as `new` from matching another route.
 *
 * If the route has a `param`, such as `slug`, pass that name to get the field's value instead. The
 * result is then `''` if the user may not read the field.
 *
 * @example
 * ```ts
 * const post = await Post.find(1);
 * const editPath = `/posts/${segmentOf(post)}/edit`;
 * ```
 */
export function segmentOf(record: AnyModel, param = 'id'): string {
  if (param !== 'id') {
    if (!permits(record, 'read', param)) return '';
    const state = stateOf(record);
    const value = String(state.stored(param));
    const isReserved = state.definition.slugs.includes(param) && reserved.has(value);
    return `${isReserved ? '~' : ''}${encodeURIComponent(value)}`;
  }
  const { id } = record;
  if (typeof id === 'number') return String(id);
  const text = encodeURIComponent(id)
    .replaceAll('%2C', ',')
    .replace(/\.(?=json$)/, '%2E');
  return reserved.has(id) || text.startsWith('~') ? `~${text}` : text;
}

/** The id in a record's part of its path, which the router has decoded. */
export function idInSegment(segment: string): string {
  return segment.replace(/^~/, '');
}

/** Where a scaffold shows the record, if one does. */
export function pathOf(record: AnyModel): string | undefined {
  const state = stateOf(record);
  const mount = findMount(
    (each) =>
      !!each.resource &&
      !each.controller.jsonOnly &&
      each.actions.includes('show') &&
      definitionOf(each.resource.model).table === state.definition.table &&
      mountAdmits(each, 'show'),
  );
  const key = mount?.resource?.parentKey;
  // The path would show which parent it has.
  if (key && !permits(record, 'read', key)) return undefined;
  const keys = [key, state.definition.tenant?.column].filter((name) => name !== undefined);
  const list =
    mount && fillPath(mount.path, Object.fromEntries(keys.map((name) => [name, state.read(name)])));
  return list === undefined ? undefined : `${list}/${segmentOf(record, mount?.param)}`;
}

/** The scaffolds with a list that have this record as their parent. */
export function mountsUnder(record: AnyModel): Mount[] {
  return mounts.filter(
    ({ resource, actions, controller }) =>
      !controller.jsonOnly &&
      resource?.parent &&
      record instanceof resource.parent &&
      actions.includes('list'),
  );
}

/** The names and paths of the nested lists that this visitor may open. */
export function childLists(record: AnyModel): { name: string; path: string }[] {
  return mountsUnder(record)
    .filter((mount) => mountAdmits(mount, 'list'))
    .flatMap(({ path, resource }) => {
      const filled = fillPath(path, { [resource?.parentKey ?? '']: record.id });
      if (!filled || !resource) return [];
      const { model, friendlyName: name, pluralName: plural } = resource;
      return [{ name: modelWords(model, { name, plural }).Models, path: filled }];
    });
}
