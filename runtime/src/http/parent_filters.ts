import type { FastifyRequest } from 'fastify';
import type { Filter } from './controller.ts';
import { Answer, type ControllerClass } from './controller.ts';
import { admits, effectiveFilters, filtersFor } from './filters.ts';

function parentActions(action: string, key: string | undefined): string[] {
  if (key === undefined) return [action];
  return ['index', 'list', 'search', 'download'].includes(action) ? ['show'] : ['show', action];
}

/**
 * A filter for a nested controller: `this.before(filtersOf(PostsController, 'post_id'))`. It runs the
 * parent's filters for `show`, since every nested page shows the parent, and for the action of the same
 * name. They see the parameter `key` as their `id`. Without a key it runs just those of the same action, for a
 * second controller of the same records.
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
