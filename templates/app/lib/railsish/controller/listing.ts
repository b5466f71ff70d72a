import { definitionOf } from '../model/definition.ts';
import type { Direction } from '../model/expressions.ts';
import type { Model, ModelClass } from '../model/model.ts';
import { readableOnAll } from '../model/permissions.ts';
import type { Query } from '../model/query.ts';
import { currentController } from './controller.ts';
import { readPage } from './counting.ts';
import { type Narrowing, narrow, narrowingParameter, narrowingsOf } from './narrowing.ts';

const LONGEST_TERM = 200;

export interface ListingOptions<R extends Model> {
  perPage?: number;
  /** The columns that `?term=` looks in. The default is every string and text. */
  search?: readonly R['$types']['column'][] | undefined;
}

interface ListState {
  page: number;
  sort: string | undefined;
  direction: Direction;
  term: string;
  within: readonly Narrowing[];
}

export function sortableFields(model: ModelClass): string[] {
  const { shown, links } = definitionOf(model);
  return ['id', ...shown, 'created_at', 'updated_at'].filter(
    (name) => !links.has(name) && readableOnAll(model, name),
  );
}

export function searchableColumns(
  model: ModelClass,
  chosen?: readonly string[],
): readonly string[] {
  const { columns } = definitionOf(model);
  const names =
    chosen ??
    definitionOf(model).shown.filter((name) =>
      ['string', 'text'].includes(columns.get(name)?.type ?? ''),
    );
  return names.filter((name) => readableOnAll(model, name));
}

/** One page of records, and the links to the others. */
export class PagedList<R extends Model = Model> {
  readonly model: ModelClass<R>;
  readonly records: R[];
  readonly total: number;
  readonly pages: number;
  readonly state: ListState;
  readonly sortable: readonly string[];
  readonly isSearchable: boolean;

  constructor(parts: Omit<PagedList<R>, 'link' | 'toJSON'>) {
    this.model = parts.model;
    this.records = parts.records;
    this.total = parts.total;
    this.pages = parts.pages;
    this.state = parts.state;
    this.sortable = parts.sortable;
    this.isSearchable = parts.isSearchable;
  }

  /** A link to this list with some of its state changed, and the rest kept. */
  link(changes: Partial<ListState>): string {
    const { page, sort, direction, term, within } = { ...this.state, ...changes };
    const narrowed = within.map(({ key, id }) => `&${narrowingParameter(key)}=${id}`).join('');
    return `?page=${page}${sort ? `&sort=${sort}&direction=${direction}` : ''}${term && `&term=${encodeURIComponent(term)}`}${narrowed}`;
  }

  toJSON(): object {
    return { records: this.records, page: this.state.page, pages: this.pages };
  }
}

/** The page of `query` that the request asks for with `?page`, `sort`, `direction`, `term` and `filter`. Nonsense falls back. */
export async function paginate<R extends Model>(
  query: Query<R>,
  { perPage = 10, search }: ListingOptions<R> = {},
): Promise<PagedList<R>> {
  const controller = currentController();
  const sortable = sortableFields(query.model);
  const columns = searchableColumns(query.model, search);
  const asked = controller.param('sort');
  const sort = asked
    ? sortable.find((name) => name === definitionOf(query.model).fieldName(asked))
    : undefined;
  const direction = controller.param('direction') === 'desc' ? 'desc' : 'asc';
  const term = controller.param('term').trim().slice(0, LONGEST_TERM).toWellFormed();

  const within = narrowingsOf(query.model);
  const matching = within.reduce(narrow, term ? query.search(term, columns) : query);
  const ordered = sort ? matching.order(sort, direction) : matching;
  const wanted = Number(/^[1-9]\d*$/.exec(controller.param('page'))?.[0] ?? 1);
  const { records, total, page } = await readPage(matching, ordered, wanted, perPage);
  const pages = Math.max(1, Math.ceil(total / perPage));
  return new PagedList({
    model: query.model,
    records,
    total,
    pages,
    state: { page, sort, direction, term, within },
    sortable,
    isSearchable: columns.length > 0,
  });
}
