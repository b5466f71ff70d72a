import { type Controller, currentController } from '../http/controller.ts';
import { HttpError } from '../http/http_error.ts';
import { afterFilters, innerController, runAction } from '../http/inner_request.ts';
import { fillPath, findMount, type Mount, mountsUnder } from '../http/mounts.ts';
import { scopeOf } from '../http/request_scope.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { afresh } from '../kernel/scope.ts';
import { humanize } from '../kernel/text/words.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import { counterpartOf, definitionOf, targetOf } from '../model/definition.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import { renderPart } from '../rendering/render.tsx';
import { keyOf, narrowingParameter } from './criteria.ts';
import { listIn } from './paging.ts';

/** A scaffold's list, as far as it has to do with one record. */
export interface ChildList {
  title: string;
  mount: Mount;
  model: ModelClass;
  /** The children's field for the record, and its name in a form. */
  field: string;
  key: string;
  isNested: boolean;
  holdsOne: boolean;
}

/** Those that are nested under the record, and those that its associations lead to. */
export function childListsOf(record: AnyModel): ChildList[] {
  const { definition } = stateOf(record);
  const lists = mountsUnder(record).flatMap((mount): ChildList[] => {
    const { model, parentKey: key, pluralName: title = '' } = mount.resource ?? {};
    if (!model || !key || !fillPath(mount.path, { [key]: record.id })) return [];
    return [
      {
        title,
        mount,
        model,
        key,
        field: definitionOf(model).fieldName(key),
        isNested: true,
        holdsOne: Boolean(definitionOf(model).column(key).options.unique),
      },
    ];
  });
  for (const [name, association] of definition.fields) {
    if (
      association.kind === 'column' ||
      association.kind === 'belongsTo' ||
      definition.links.has(name)
    )
      continue;
    const { table } = definitionOf(targetOf(association));
    const mount = findMount(
      ({ path, resource, actions, controller }) =>
        !!resource &&
        !controller.jsonOnly &&
        definitionOf(resource.model).table === table &&
        actions.includes('list') &&
        !path.includes(':'),
    );
    const [model, field] = [
      mount?.resource?.model,
      mount && counterpartOf(association, definition),
    ];
    if (!mount || !model || !field || !record.isDisplayed(name) || !record.isReadable(name))
      continue;
    if (!lists.some((list) => definitionOf(list.model).table === table && list.field === field))
      lists.push({
        title: humanize(name),
        mount,
        model,
        field,
        key: keyOf(model, field),
        isNested: false,
        holdsOne: association.kind === 'hasOne',
      });
  }
  return lists;
}

export function listPathOf({ mount, key, isNested }: ChildList, record: AnyModel): string {
  return isNested
    ? (fillPath(mount.path, { [key]: record.id }) ?? '')
    : `${mount.path}?${narrowingParameter(key)}=${encodeURIComponent(record.id)}`;
}

function controllerFor(list: ChildList, record: AnyModel, outer: Controller): Controller {
  const { mount, key, isNested } = list;
  const [id, suffix] = [String(record.id), mount.resource?.suffix];
  return innerController(outer, {
    controller: mount.controller,
    action: suffix ? `list${suffix}` : 'index',
    method: 'GET',
    route: mount.path,
    url: listPathOf(list, record),
    accept: 'text/html',
    params: isNested ? { [key]: id } : {},
    query: isNested ? {} : { [narrowingParameter(key)]: id },
  });
}

/**
 * The list's first page, by its own controller's filters, action and view, so that it holds nothing which that would
 * not show. Gives nothing if the controller refuses, and no `html` if its action does not page through the record's children.
 */
export function renderChildList(
  list: ChildList,
  record: AnyModel,
): Promise<{ html?: string; total?: number } | undefined> {
  const outer = currentController();
  const controller = controllerFor(list, record, outer);
  return afresh(scopeOf(controller), async () => {
    const { result: answer } = await afterFilters(controller, outer, () => runAction(controller));
    if (answer?.status !== 200) return undefined;
    const [paged, { view }] = [listIn(answer), answer.source];
    const isOurs = list.isNested || paged?.state.within.some(({ key }) => key === list.key);
    return view && paged && isOurs ? { html: await renderPart(view), total: paged.total } : {};
  }).catch((error: unknown) => {
    const isRefusal =
      error instanceof SecurityViolation ||
      error instanceof RecordNotFound ||
      (error instanceof HttpError && error.status < 500);
    if (isRefusal) return undefined;
    throw error;
  });
}
