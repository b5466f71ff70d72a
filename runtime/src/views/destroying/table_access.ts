import { currentController } from '../../http/controller.ts';
import { effectiveFilters } from '../../http/filters.ts';
import { runAction } from '../../http/inner_request.ts';
import { fillPath, type Mount, mountAdmits, mountsWhere, replaces } from '../../http/mounts.ts';
import { unrestricted } from '../../kernel/actor.ts';
import { asListRequest } from '../../lists/list_request.ts';
import { listIn } from '../../lists/paging.ts';
import { tenantParameters } from '../../model/access/tenants.ts';
import { definitionOf } from '../../model/definition.ts';
import type { ModelClass } from '../../model/model.ts';
import { Query } from '../../model/query/query.ts';
import type { Selection } from '../../model/query/selection.ts';
import type { RecordClass } from '../../model/record.ts';
import { isTableOf } from '../../model/relations/destroying/steps.ts';
import type { ModelAccess, ValuesOf } from '../../model/relations/destroying/visibility.ts';

// A destroy confirmation must not reveal a record that the visitor could not find in its scaffold's
// list.

/**
 * A nested list is checked once for each parent, up to these limits. The children of further
 * parents are not counted.
 */
const MOST_PARENTS = { filtersOnly: 10_000, ownAction: 200 };

export interface PageAccess extends ModelAccess {
  mount?: Mount;
}

/**
 * Selects the rows on all pages of the list. Returns `undefined` if a filter rejects the visitor,
 * or if the app's own action does not use `paginate`.
 */
function listedAt(
  mount: Mount,
  model: ModelClass,
  params: Record<string, string>,
): Promise<Selection | undefined> {
  const address = { url: fillPath(mount.path, params) ?? mount.path, params, query: {} };
  return asListRequest(currentController(), mount, address, async (controller) => {
    if (!replaces(mount, 'list')) return new Query(model).selection;
    const selection = listIn(await runAction(controller))?.query?.selection;
    return selection?.definition.table === definitionOf(model).table ? selection : undefined;
  });
}

function nestedAccess(mount: Mount, model: ModelClass, key: string): PageAccess {
  const isOwn = replaces(mount, 'list');
  const action = mount.resource?.suffix ? `list${mount.resource.suffix}` : 'index';
  const isOpen = !isOwn && effectiveFilters(mount.controller, action).length === 0;
  const asked = new Map<unknown, Selection | undefined>();
  const listed = async (valuesOf: ValuesOf): Promise<Selection[]> => {
    if (isOpen) return [new Query(model).selection];
    const ids = await valuesOf(key, MOST_PARENTS[isOwn ? 'ownAction' : 'filtersOnly']);
    for (const id of ids)
      if (id !== null && !asked.has(id))
        asked.set(id, await listedAt(mount, model, { [key]: String(id) }));
    if (isOwn) return ids.flatMap((id) => asked.get(id) ?? []);
    const admitted = ids.filter((id) => asked.get(id));
    // Access rules are lifted only to build the condition. They still apply when the query runs.
    return [unrestricted(() => new Query(model).whereEqual(key, admitted)).selection];
  };
  return { model, mount, listed };
}

async function accessBy(mount: Mount): Promise<PageAccess | undefined> {
  const { model, parentKey } = mount.resource ?? {};
  if (!model || !mount.actions.includes('list') || !mountAdmits(mount, 'list')) return undefined;
  if (parentKey) return nestedAccess(mount, model, parentKey);
  // If the path has other parameters, the current request is the only source of their values.
  const params = { ...Object(currentController().request.params), ...tenantParameters() };
  const names = [...mount.path.matchAll(/:(\w+)/g)].map(([, name = '']) => name);
  const own = Object.fromEntries(names.map((name) => [name, String(params[name] ?? '')]));
  const selection = await listedAt(mount, model, own);
  return selection && { model, mount, listed: async () => [selection] };
}

/**
 * Which of a table's rows the visitor may know about. The first of its scaffolds that admits the
 * visitor decides. For a model without a scaffold, only its access rules do.
 */
export async function accessTo(
  table: string,
  models: readonly RecordClass[],
): Promise<PageAccess | 'hidden' | undefined> {
  const isOurs = (model: RecordClass): boolean => isTableOf(definitionOf(model), table);
  const model = models.find(isOurs);
  if (model && definitionOf(model).tenant?.isOutside) return 'hidden';
  const rank = ({ controller, path }: Mount): number =>
    (controller.jsonOnly ? 2 : 0) + Number(path.includes(':'));
  const mounts = mountsWhere(({ resource }) => !!resource && isOurs(resource.model));
  for (const mount of mounts.sort((a, b) => rank(a) - rank(b))) {
    const access = await accessBy(mount);
    if (access) return access;
  }
  if (mounts.length > 0) return 'hidden';
  return model && { model };
}
