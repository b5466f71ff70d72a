import type { FastifyRequest } from 'fastify';
import type { Filter } from './controller.ts';
import { Answer, type ControllerClass } from './controller.ts';
import { admits, effectiveFilters, filtersFor } from './filters.ts';

function parentActions(action: string, key: string | undefined): string[] {
  if (key === undefined) return [action];
  return ['index', 'list', 'search', 'download'].includes(action) ? ['show'] : ['show', action];
}

/**
 * Makes a filter that runs another controller's filters, so that nested records are as protected as
 * their parent.
 *
 * `key` is the path parameter that holds the parent's id; the parent's filters see it as `id`. The
 * filter runs the parent's filters for `show`, because every nested page shows the parent. Except
 * for lists, searches and downloads, it also runs those for the action of the same name.
 *
 * Without `key`, it runs only the filters for the action of the same name. Use that for a second
 * controller of the same records, such as an API.
 *
 * @example
 * ```ts
 * class PostsController extends scaffold(ApplicationController, Post) {}
 *
 * class CommentsController extends scaffold(ApplicationController, Comment, { parent: Post }) {
 *   static {
 *     this.before(filtersOf(PostsController, 'post_id'));
 *   }
 * }
 * ```
 */
export function filtersOf(Parent: ControllerClass, key?: string): Filter {
  const isIdle = (action: string): boolean =>
    parentActions(action, key).every((each) => effectiveFilters(Parent, each).length === 0);
  const filter: Filter = async (nested) => {
    const { reply, actionName } = nested;
    const params = { ...Object(nested.request.params), ...(key && { id: nested.param(key) }) };
    const request: FastifyRequest = Object.create(nested.request, { params: { value: params } });
    const done = new Set(filtersFor(nested.constructor, actionName));
    for (const action of parentActions(actionName, key)) {
      const parent = new Parent({ request, reply, action });
      parent.currentUser =
        parent.identify === nested.identify ||
        Reflect.get(nested.constructor, 'readsCookies') === false
          ? nested.currentUser
          : await parent.identify();
      for (const run of filtersFor(Parent, action).filter((each) => !done.has(each))) {
        done.add(run);
        const halt = await run(parent);
        if (halt instanceof Answer) return halt;
      }
    }
    return undefined;
  };
  filter.admits = (action) => parentActions(action, key).every((each) => admits(Parent, each));
  return Object.defineProperty(Object.assign(filter, { isIdle }), 'name', {
    value: `filtersOf(${Parent.name})`,
  });
}
