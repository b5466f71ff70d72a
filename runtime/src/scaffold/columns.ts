import type { PagedList } from '../lists/paging.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { currentPage } from '../rendering/render.tsx';

/** More than this do not fit a page's width. */
const MOST_COLUMNS = 7;
const FEW_COLUMNS = 6;

/** Of a wide model's fields: its name, then those that are short and that every record has. They keep their order. */
function sensibleColumns(model: ModelClass, fields: readonly string[]): readonly string[] {
  const definition = definitionOf(model);
  // On its parent's page, one column is the date.
  const taken = Number(currentPage().isPart && definition.hasTimestamps);
  if (fields.length + taken <= MOST_COLUMNS) return fields;
  const rank = (name: string): number => {
    const column = definition.columns.get(definition.columnName(name));
    if (definition.labelColumns().includes(name)) return 0;
    if (!column || ['text', 'json', 'attachment', 'binary'].includes(column.type)) return 3;
    return column.options.required || column.type === 'enum' ? 1 : 2;
  };
  const few = fields.toSorted((a, b) => rank(a) - rank(b)).slice(0, FEW_COLUMNS - taken);
  return fields.filter((name) => few.includes(name));
}

/**
 * Which of these fields get a column on this page of a list. A field gets none if the user can read it in no row, or if
 * the list is filtered to one value of it. Unless they are `chosen`, `letDisplay` counts too, and a wide model gets a few.
 */
export function visibleColumns<R extends AnyModel, const Name extends R['$types']['field']>(
  list: PagedList<R>,
  fields: readonly Name[],
  options?: { chosen?: boolean },
): ReadonlySet<Name>;
export function visibleColumns(
  { model, records, state }: PagedList,
  fields: readonly string[],
  { chosen = false } = {},
): ReadonlySet<string> {
  const isSameForAll = (name: string): boolean =>
    state.within.some(
      ({ key, test, values }) => key === `${name}_id` && test === 'is' && values.length === 1,
    );
  const shown = fields.filter(
    (name) =>
      !isSameForAll(name) &&
      records.some((record) => (chosen || record.isDisplayed(name)) && record.isReadable(name)),
  );
  return new Set(chosen ? shown : sensibleColumns(model, shown));
}
