import { currentController } from '../http/controller.ts';
import { runAction } from '../http/inner_request.ts';
import { fillPath, findMount, type Mount, mountsUnder } from '../http/mounts.ts';
import { inSentence } from '../kernel/language/wording.ts';
import { counterpartOf, definitionOf, targetOf } from '../model/definition.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { fieldLabel, type ModelWords, modelWords } from '../model/names.ts';
import { ordersOfChildren } from '../model/relations/preloading.ts';
import { stateOf } from '../model/state.ts';
import { renderPart } from '../rendering/render.tsx';
import { keyOf, narrowingParameter } from './criteria.ts';
import { embed } from './embedding.ts';
import { asListRequest } from './list_request.ts';
import { listIn } from './paging.ts';

/** A scaffold's list, as far as it has to do with one record. */
export interface ChildList {
  /** The names of its records in the current language. The plural ones are the list's title. */
  words: ModelWords;
  mount: Mount;
  model: ModelClass;
  /** The children's field for the record, and its name in a form. */
  field: string;
  key: string;
  isNested: boolean;
  holdsOne: boolean;
}

/** A list's first page, with the number of its rows and of all. */
export interface ChildPage {
  html?: string;
  shown?: number;
  total?: number;
}

function wordsOf(model: ModelClass, { resource }: Mount): ModelWords {
  return modelWords(model, { name: resource?.friendlyName, plural: resource?.pluralName });
}

/** For records that go by the label of their association, as users do by "Watchers". */
export function withPlural(words: ModelWords, label: string): ModelWords {
  return { ...words, Models: label, models: inSentence(label) };
}

/** Those that are nested under the record, and those that its associations lead to. */
export function childListsOf(record: AnyModel): ChildList[] {
  const { definition } = stateOf(record);
  const lists = mountsUnder(record).flatMap((mount): ChildList[] => {
    const { model, parentKey: key } = mount.resource ?? {};
    if (!model || !key || !fillPath(mount.path, { [key]: record.id })) return [];
    return [
      {
        words: wordsOf(model, mount),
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
        fillPath(path, {}) !== undefined,
    );
    const [model, field] = [
      mount?.resource?.model,
      mount && counterpartOf(association, definition),
    ];
    if (!mount || !model || !field || !record.isDisplayed(name) || !record.isReadable(name))
      continue;
    if (!lists.some((list) => definitionOf(list.model).table === table && list.field === field))
      lists.push({
        words: withPlural(wordsOf(model, mount), fieldLabel(record, name)),
        mount,
        model,
        field,
        key: keyOf(model, field),
        // A tenant's list needs no filter to show just its records.
        isNested: definitionOf(model).tenant?.name === field,
        holdsOne: association.kind === 'hasOne',
      });
  }
  return lists;
}

export function listPathOf({ mount, key, isNested }: ChildList, record: AnyModel): string {
  return isNested
    ? (fillPath(mount.path, { [key]: record.id }) ?? '')
    : `${fillPath(mount.path, {})}?${narrowingParameter(key)}=${encodeURIComponent(record.id)}`;
}

/**
 * The list's first page, by its own controller's filters, action and view, so that it holds nothing which that would
 * not show. Gives nothing if the controller refuses, and no `html` if its action does not page through the record's children.
 */
export function renderChildList(list: ChildList, record: AnyModel): Promise<ChildPage | undefined> {
  const { mount, key, isNested } = list;
  const id = String(record.id);
  const address = {
    url: listPathOf(list, record),
    params: isNested ? { [key]: id } : {},
    query: isNested ? {} : { [narrowingParameter(key)]: id },
  };
  return asListRequest(currentController(), mount, address, async (controller) => {
    const hasNames = definitionOf(list.model).labelColumns().length > 0;
    const orders = ordersOfChildren(stateOf(record).definition, list.model, list.field);
    embed(controller, { showsFullText: isNested || !hasNames, orders });
    const answer = await runAction(controller);
    if (answer.status !== 200) return undefined;
    const [paged, { view }] = [listIn(answer), answer.source];
    const isOurs = isNested || paged?.state.within.some((each) => each.key === key);
    return view && paged && isOurs
      ? { html: await renderPart(view), shown: paged.records.length, total: paged.total }
      : {};
  });
}
