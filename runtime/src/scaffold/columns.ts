import type { PagedList } from '../lists/paging.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { withMembers } from '../model/relations/one_of.ts';
import { currentPage } from '../rendering/render.tsx';

/** More than this do not fit a page's width. */
const MOST_COLUMNS = 7;
const FEW_COLUMNS = 6;

/**
 * Picks a few columns for a model with many fields: its name first, then short required fields.
 * They keep their order.
 */
function sensibleColumns(model: ModelClass, fields: readonly string[]): readonly string[] {
  const definition = definitionOf(model);
  // On its parent's page, one column is the date.
  const taken = Number(currentPage().isPart && definition.hasTimestamps);
  if (fields.length + taken <= MOST_COLUMNS) return fields;
  const rank = (name: string): number => {
    const column = definition.columns.get(definition.columnName(name));
    if (definition.labelColumns().includes(name)) return 0;
    if (definition.oneOfs.has(name)) return 1;
    if (!column || ['text', 'json', 'attachment', 'binary'].includes(column.type)) return 3;
    return column.options.required || column.type === 'enum' ? 1 : 2;
  };
  const few = fields.toSorted((a, b) => rank(a) - rank(b)).slice(0, FEW_COLUMNS - taken);
  return fields.filter((name) => few.includes(name));
}

/**
 * Decides which of these fields get a column on this page of a list, as a scaffold's built-in list
 * does. A field gets no column if the user can read it in none of the rows, or if it is a reference
 * and the list is filtered to one value of it.
 *
 * It also follows the model's `letDisplay` rules, and keeps only six fields if there are more than
 * seven. Pass `{ chosen: true }` to turn both of those off.
 *
 * @example
 * ```tsx
 * function Headings({ list }: { list: PagedList<Post> }) {
 *   const columns = visibleColumns(list, ['title', 'user', 'published']);
 *   return <tr>{[...columns].map((name) => <SortHeading key={name} list={list} name={name} />)}</tr>;
 * }
 * ```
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
      ({ key, test, values }) =>
        withMembers(definitionOf(model), [name]).some((each) => key === `${each}_id`) &&
        test === 'is' &&
        values.length === 1,
    );
  const shown = fields.filter(
    (name) =>
      !isSameForAll(name) &&
      records.some((record) => (chosen || record.isDisplayed(name)) && record.isReadable(name)),
  );
  return new Set(chosen ? shown : sensibleColumns(model, shown));
}
