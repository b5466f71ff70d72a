// The form for a list's filters has some inputs that are not `filter[…]` parameters themselves.
import type { Row } from '../../database/rows.ts';
import { currentController } from '../../http/controller.ts';
import { searchesIn } from '../../http/finding.ts';
import { definitionOf, targetOf } from '../../model/definition.ts';
import type { AnyModel, ModelClass } from '../../model/model.ts';
import { type Criterion, criterionOf, mayNarrowBy, narrowingParameter } from '../criteria.ts';
import { findChoices } from './matches.ts';

/** Goes before the name of a moment's date, for the box that has its time of day. */
export const TIME_PREFIX = '_time_';

/** The fields that the form may have inputs for. */
export function formCriteria(
  model: ModelClass,
  filters: readonly string[] | undefined,
): Criterion[] {
  const { shown, owners } = definitionOf(model);
  const { params } = currentController().request;
  return (filters ?? shown.filter((field) => !owners.has(field)))
    .map((field) => criterionOf(model, field))
    .filter((each) => !(each.key in Object(params)) && mayNarrowBy(model, each));
}

function joinTimes(query: Row): void {
  for (const [key, time] of Object.entries(query)) {
    if (!key.startsWith(`${TIME_PREFIX}filter[`) || !time) continue;
    const name = key.slice(TIME_PREFIX.length);
    query[name] = query[name] ? `${query[name]}T${time}` : time;
    delete query[key];
  }
}

/** Turns those inputs into the request's `filter[…]` parameters: a time joins its date, and a search with one match chooses it. */
export async function readFilterForm(
  model: ModelClass,
  filters: readonly string[] | undefined,
): Promise<void> {
  const controller = currentController();
  const query: Row = Object(controller.request.query);
  joinTimes(query);
  for (const [key, term] of searchesIn(query)) {
    const criterion = formCriteria(model, filters).find((each) => each.key === key);
    if (criterion?.type !== 'reference' || controller.wantsJson) continue;
    const target = targetOf<AnyModel>(definitionOf(model).association(criterion.field));
    const { matches, hasMore } = await findChoices(target, { term, limit: 1 });
    if (matches[0] && !hasMore) query[narrowingParameter(key)] = matches[0].id;
  }
}
