import type { Answer } from '../http/controller.ts';
import { currentController } from '../http/controller.ts';
import { readableOnAll } from '../model/access/field_checks.ts';
import { definitionOf } from '../model/definition.ts';
import { Errors, ValidationError } from '../model/errors.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import type { Direction } from '../model/query/expressions.ts';
import type { Query } from '../model/query/query.ts';
import { readFilterForm } from './choosing/filter_form.ts';
import { readPage } from './counting.ts';
import { type Narrowing, narrowingParameter } from './criteria.ts';
import { embeddingOf, newestFirst } from './embedding.ts';
import { type NarrowingOptions, narrow } from './filtered_query.ts';
import { searched, searchPlaces } from './searching.ts';

const LONGEST_TERM = 200;

export interface ListingOptions<R extends AnyModel> extends NarrowingOptions {
  perPage?: number;
  /** The columns that `?term=` looks in. The default is every string and text, the id, and the names of the references. */
  search?: readonly R['$types']['column'][] | undefined;
  /** The fields that `?filter[…]` can name, beside the references. The default is all. */
  filters?: readonly R['$types']['field'][] | undefined;
}

interface ListState {
  page: number;
  sort: string | undefined;
  direction: Direction;
  term: string;
  within: readonly Narrowing[];
}

export function sortableFields(model: ModelClass): string[] {
  const { listed, links } = definitionOf(model);
  return listed.filter((name) => !links.has(name) && readableOnAll(model, name));
}

function encodeName(name: string): string {
  return name.replace(/[^\w[\]]/gu, encodeURIComponent);
}

/** One page of records, and the links to the others. */
export class PagedList<R extends AnyModel = AnyModel> {
  readonly model: ModelClass<R>;
  readonly records: R[];
  readonly total: number;
  readonly pages: number;
  readonly state: ListState;
  readonly sortable: readonly string[];
  readonly isSearchable: boolean;
  /** @internal */
  readonly filters: readonly string[] | undefined;
  /** @internal All its pages, in their order. There is none if a filter is wrong. */
  readonly query: Query<AnyModel> | undefined;

  constructor(parts: Omit<PagedList<R>, 'link' | 'search' | 'parameters' | 'toJSON'>) {
    this.model = parts.model;
    this.records = parts.records;
    this.total = parts.total;
    this.pages = parts.pages;
    this.state = parts.state;
    this.sortable = parts.sortable;
    this.isSearchable = parts.isSearchable;
    this.filters = parts.filters;
    this.query = parts.query;
  }

  /** A link to this list with some of its state changed, and the rest kept. */
  link(changes: Partial<ListState>): string {
    const pairs = this.parameters(changes).map(
      ([name, value]) => `&${encodeName(name)}=${encodeURIComponent(value)}`,
    );
    return `?page=${changes.page ?? this.state.page}${pairs.join('')}`;
  }

  /** The query string for its search, filters and order, without a page. */
  get search(): string {
    return this.link({ page: 1 })
      .replace('page=1', '')
      .replace(/^\?(&|$)/, (_match, more: string) => more && '?');
  }

  /** @internal What says which records it has, and in what order. */
  parameters(changes: Partial<ListState> = {}): [name: string, value: string][] {
    const { sort, direction, term, within } = { ...this.state, ...changes };
    const pairs: [string, string][] = sort
      ? [
          ['sort', sort],
          ['direction', direction],
        ]
      : [];
    if (term) pairs.push(['term', term]);
    for (const { key, test, values } of within)
      for (const value of values) pairs.push([narrowingParameter(key, test), value]);
    return pairs;
  }

  toJSON(): object {
    return { records: this.records, page: this.state.page, pages: this.pages };
  }
}

export function refusalOf(within: readonly Narrowing[]): ValidationError {
  const errors = new Errors();
  for (const { key, test, problem } of within)
    if (problem) errors.add(narrowingParameter(key, test), problem);
  return new ValidationError(errors);
}

/** The page of `query` that the request asks for with `?page`, `sort`, `direction`, `term` and `filter`. A wrong filter is a 422; other nonsense falls back. */
export async function paginate<R extends AnyModel>(
  query: Query<R>,
  { perPage = 10, search, ...narrowing }: ListingOptions<R> = {},
): Promise<PagedList<R>> {
  const controller = currentController();
  await readFilterForm(query.model, narrowing.filters);
  const sortable = sortableFields(query.model);
  const places = searchPlaces(query, search);
  const asked = controller.param('sort');
  const sort = asked
    ? sortable.find((name) => name === definitionOf(query.model).fieldName(asked))
    : undefined;
  const direction = controller.param('direction') === 'desc' ? 'desc' : 'asc';
  const term = controller.param('term').trim().slice(0, LONGEST_TERM).toWellFormed();

  const { narrowed: matching, within } = narrow(
    term ? searched(query, term, places) : query,
    narrowing,
  );
  const isValid = within.every(({ problem }) => !problem);
  if (!isValid && controller.wantsJson) throw refusalOf(within);
  if (!isValid) controller.reply.code(422);
  const usual = embeddingOf(controller) ? newestFirst(matching) : matching;
  const ordered = sort ? matching.order(sort, direction) : usual;
  const number = Number(/^[1-9]\d*$/.exec(controller.param('page'))?.[0] ?? 1);
  const wanted = Math.min(number, Number.MAX_SAFE_INTEGER);
  // A client reads on until a page is empty. A person who has emptied the last page is shown the one before.
  const pastEnd = controller.wantsJson ? 'no records' : 'last page';
  const { records, total, page } = isValid
    ? await readPage(matching, ordered, wanted, perPage, pastEnd)
    : { records: [], total: 0, page: 1 };
  const pages = Math.max(1, Math.ceil(total / perPage));
  return new PagedList({
    model: query.model,
    records,
    total,
    pages,
    state: { page, sort, direction, term, within },
    sortable,
    isSearchable: places.columns.length + places.references.length > 0,
    filters: narrowing.filters,
    query: isValid ? ordered : undefined,
  });
}

/** The list that an answer shows. */
export function listIn({ source: { view, data } }: Answer): PagedList | undefined {
  return [data, ...Object.values(view?.props ?? {})].find((each) => each instanceof PagedList);
}
