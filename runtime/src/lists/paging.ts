import type { Answer } from '../http/controller.ts';
import { currentController } from '../http/controller.ts';
import { hasLanguages } from '../kernel/language/languages.ts';
import { readableOnAll } from '../model/access/field_checks.ts';
import { definitionOf } from '../model/definition.ts';
import { Errors, ValidationError } from '../model/errors.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { fieldLabel } from '../model/names.ts';
import type { Direction } from '../model/query/expressions.ts';
import type { Query } from '../model/query/query.ts';
import { readFilterForm } from './choosing/filter_form.ts';
import { readPage } from './counting.ts';
import { BOUNDS_LOCALE, type Narrowing, narrowingParameter } from './criteria.ts';
import { embeddingOf, inEmbeddedOrder } from './embedding.ts';
import { type NarrowingOptions, narrow } from './filtered_query.ts';
import { searched, searchPlaces } from './searching.ts';

const LONGEST_TERM = 200;

export interface ListingOptions<R extends AnyModel> extends NarrowingOptions {
  /** The number of records on a page. The default is 10. */
  perPage?: number;
  /**
   * The columns that `?term=` searches. The default is every `string` and `text` field, the id, and
   * the names of the records that this one belongs to.
   */
  search?: readonly R['$types']['column'][] | undefined;
  /** The fields that `?filter[…]` accepts, in addition to the references. The default is all. */
  filters?: readonly R['$types']['field'][] | undefined;
}

/** What a request asks of a list. */
interface ListState {
  /** The number of the page, counted from 1. */
  page: number;
  /** The field that the request sorts by, if any. */
  sort: string | undefined;
  /** `asc` or `desc`. */
  direction: Direction;
  /** The search term, or `''`. */
  term: string;
  /** The request's `filter[…]` parameters. */
  within: readonly Narrowing[];
}

export function sortableFields(model: ModelClass): string[] {
  const { listed, links } = definitionOf(model);
  return listed.filter((name) => !links.has(name) && readableOnAll(model, name));
}

function encodeName(name: string): string {
  return name.replace(/[^\w[\]]/gu, encodeURIComponent);
}

/**
 * One page of records, as `paginate` returns it, with the search, filters and sort order that
 * produced it. Pass it to `SearchForm`, `RecordTable` and `Pagination`, or to `this.json`.
 *
 * @example
 * ```tsx
 * function PostList({ list }: { list: PagedList<Post> }) {
 *   return (
 *     <>
 *       <p>{list.total} posts</p>
 *       {list.records.map((post) => <p key={post.id}>{post.title}</p>)}
 *       <a href={list.link({ page: 1, sort: 'title', direction: 'asc' })}>Sort by title</a>
 *     </>
 *   );
 * }
 * ```
 */
export class PagedList<R extends AnyModel = AnyModel> {
  /** The model of the records. */
  readonly model: ModelClass<R>;
  /** The records on this page. */
  readonly records: R[];
  /**
   * The number of matching records on all pages. A count over 1,000 can be up to 10 seconds old.
   */
  readonly total: number;
  /** The number of pages, which is at least 1. */
  readonly pages: number;
  /** The page number, sort order, search term and filters of this request. */
  readonly state: ListState;
  /** The fields that this visitor can sort by. */
  readonly sortable: readonly string[];
  /** Whether the list has any field that this visitor can search. */
  readonly isSearchable: boolean;
  /** @internal */
  readonly filters: readonly string[] | undefined;
  /** @internal All its pages, in their order. There is none if a filter is wrong. */
  readonly query: Query<AnyModel> | undefined;
  #carried: [name: string, value: string][] = [];

  constructor(parts: Omit<PagedList<R>, 'carrying' | 'link' | 'search' | 'parameters' | 'toJSON'>) {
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

  /**
   * Returns a copy whose links and forms also send these parameters. Pass it to `SearchForm` on a
   * page that has parameters of its own. `total` replaces the number of matching records.
   */
  carrying(parameters: Readonly<Record<string, string>>, total = this.total): PagedList<R> {
    const copy = new PagedList<R>({ ...this, total });
    copy.#carried = Object.entries(parameters);
    return copy;
  }

  /**
   * Returns a query string, such as `?page=2&term=news`, for this list with part of its state
   * changed.
   */
  link(changes: Partial<ListState>): string {
    const pairs = this.parameters(changes).map(
      ([name, value]) => `&${encodeName(name)}=${encodeURIComponent(value)}`,
    );
    return `?page=${changes.page ?? this.state.page}${pairs.join('')}`;
  }

  /** The query string for the list's search, filters and sort order, without the page number. */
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
    for (const { key, test, values, locale } of within) {
      const name = narrowingParameter(key, test);
      for (const value of values) pairs.push([name, value]);
      // Without its language, a refused German "1.234" would come back as a valid number.
      if (locale) pairs.push([`${BOUNDS_LOCALE}_${name}`, locale]);
    }
    return [...pairs, ...this.#carried];
  }

  /** Returns `{ records, page, pages }`. */
  toJSON(): object {
    return { records: this.records, page: this.state.page, pages: this.pages };
  }
}

const unread = new WeakSet<object>();

/** Has `paginate` build this controller's query without running it, and so give an empty list. */
export function skipRecords(controller: object): void {
  unread.add(controller);
}

export function refusalOf(model: ModelClass, within: readonly Narrowing[]): ValidationError {
  const fields = new Map(
    within.map((each) => [narrowingParameter(each.key, each.test), each.field]),
  );
  const errors = new Errors(
    hasLanguages() ? (name) => fieldLabel(model, fields.get(name) ?? name) : undefined,
  );
  for (const { key, test, problem } of within)
    if (problem) errors.add(narrowingParameter(key, test), problem);
  return new ValidationError(errors);
}

/**
 * Loads one page of a query. It applies the current request's `page`, `sort`, `direction`, `term`
 * and `filter[…]` parameters, so the list can be paged, sorted, searched and filtered.
 *
 * An invalid filter value makes the response a 422. An invalid page or sort field is ignored. Past
 * the last page, a JSON client gets no records, and a browser gets the last page.
 *
 * @example
 * ```ts
 * class PostsController extends ApplicationController {
 *   async index() {
 *     const list = await paginate(Post.where({ published: true }), {
 *       perPage: 25,
 *       search: ['title', 'body'],
 *     });
 *     return this.json(list);
 *   }
 * }
 * ```
 */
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
  if (!isValid && controller.wantsJson) throw refusalOf(query.model, within);
  if (!isValid) controller.reply.code(422);
  const embedding = embeddingOf(controller);
  const usual = embedding ? inEmbeddedOrder(matching, embedding) : matching;
  const ordered = sort ? matching.order(sort, direction) : usual;
  const number = Number(/^[1-9]\d*$/.exec(controller.param('page'))?.[0] ?? 1);
  const wanted = Math.min(number, Number.MAX_SAFE_INTEGER);
  // A client reads on until a page is empty. A person who has emptied the last page is shown the one before.
  const pastEnd = controller.wantsJson ? 'no records' : 'last page';
  const { records, total, page } =
    isValid && !unread.has(controller)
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
