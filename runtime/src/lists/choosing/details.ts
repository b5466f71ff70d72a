import { currentController } from '../../http/controller.ts';
import { runAction } from '../../http/inner_request.ts';
import { fillPath, findMount, mountAdmits } from '../../http/mounts.ts';
import { readableOnAll } from '../../model/access/field_checks.ts';
import { definitionOf } from '../../model/definition.ts';
import type { AnyModel, ModelClass } from '../../model/model.ts';
import { Query } from '../../model/query/query.ts';
import { stateOf } from '../../model/state.ts';
import { asListRequest } from '../list_request.ts';

const MOST_DETAILS = 2;
const LONGEST_DETAIL = 60;

/**
 * Whether the model has a list that admits this visitor, and that hides no rows beyond those that
 * the row rules hide.
 */
async function mayListAll(model: ModelClass): Promise<boolean> {
  const { table } = definitionOf(model);
  const mount = findMount(
    (each) =>
      !!each.resource &&
      definitionOf(each.resource.model).table === table &&
      !each.controller.jsonOnly &&
      each.actions.includes('list') &&
      fillPath(each.path, {}) !== undefined &&
      mountAdmits(each, 'list'),
  );
  if (!mount) return false;
  const address = { url: fillPath(mount.path, {}) ?? mount.path, params: {}, query: {} };
  const verdict = await asListRequest(currentController(), mount, address, async (controller) => {
    const { status, source } = await runAction(controller);
    const queries = Object.values(source.view?.props ?? {}).map((prop) => Object(prop).query);
    return (
      status === 200 &&
      queries.some((query) => query instanceof Query && query.selection.parts.filters.length === 0)
    );
  });
  return verdict === true;
}

/**
 * The short text columns, beside the label, that a field may search and show. A controller's filters may be
 * all that guards them, so there are none unless the visitor could read them in the model's own list.
 */
export async function detailColumns(model: ModelClass): Promise<string[]> {
  const definition = definitionOf(model);
  const names = definition.shown.filter(
    (name) =>
      definition.columns.get(name)?.type === 'string' &&
      !definition.labelColumns().includes(name) &&
      readableOnAll(model, name),
  );
  return names.length > 0 && (await mayListAll(model)) ? names : [];
}

/** A few of the record's values, starting with those that match the search. */
export function detailOf(record: AnyModel, columns: readonly string[], words: string[]): string {
  const label = String(record);
  const isFound = (text: string): number =>
    Number(words.some((word) => text.toLowerCase().includes(word.toLowerCase())));
  return columns
    .filter((name) => record.isDisplayed(name))
    .map((name) => String(stateOf(record).read(name) ?? ''))
    .filter((text) => !label.includes(text))
    .sort((a, b) => isFound(b) - isFound(a))
    .slice(0, MOST_DETAILS)
    .map((text) =>
      text.length > LONGEST_DETAIL ? `${text.slice(0, LONGEST_DETAIL).toWellFormed()}…` : text,
    )
    .join(', ');
}
