import type { ComponentChildren, VNode } from 'preact';
import type { PagedList } from '../controller/listing.ts';
import { type Narrowing, narrowingParameter } from '../controller/narrowing.ts';
import { humanize } from '../kernel/text.ts';
import { definitionOf, targetOf } from '../model/definition.ts';
import type { Model } from '../model/model.ts';
import { Query } from '../model/query.ts';
import { currentPage, useLoaded } from '../rendering/render.tsx';
import { RecordLink } from './values.tsx';

/** Says that the list is only a part, and leads to the whole. */
function Narrowed({ list, by: { field, id } }: { list: PagedList; by: Narrowing }): VNode {
  const target = targetOf<Model>(definitionOf(list.model).association(field));
  const record = useLoaded(`narrowed ${field}`, () => new Query(target).where({ id }).first());
  const others = list.state.within.filter((each) => each.field !== field);
  return (
    <p class="narrowed">
      {humanize(field)}: {record ? <RecordLink record={record} /> : `#${id}`} ·{' '}
      <a href={list.link({ page: 1, within: others })}>Show all</a>
    </p>
  );
}

/** Searches the list that the page shows, keeping its order and its filters. */
export function SearchForm({ list }: { list: PagedList }): VNode | null {
  if (currentPage().isPart) return null;
  return (
    <>
      {list.state.within.map((by) => (
        <Narrowed key={by.key} list={list} by={by} />
      ))}
      {SearchBox({ list })}
    </>
  );
}

function SearchBox({ list }: { list: PagedList }): VNode | null {
  const { sort, direction, term, within } = list.state;
  if (!list.isSearchable || (list.total === 0 && !term)) return null;
  return (
    <search>
      <form class="search">
        {sort && <input type="hidden" name="sort" value={sort} />}
        {sort && <input type="hidden" name="direction" value={direction} />}
        {within.map(({ key, id }) => (
          <input key={key} type="hidden" name={narrowingParameter(key)} value={id} />
        ))}
        <label class="visually-hidden" for="term">
          Search
        </label>
        <input type="search" id="term" name="term" value={term} placeholder="Search" />
        <button type="submit" class="button">
          Search
        </button>
      </form>
    </search>
  );
}

export function EmptyList({ list }: { list: PagedList }): VNode | null {
  if (list.records.length > 0) return null;
  return (
    <p class="empty card">
      {list.state.term ? `Nothing matches “${list.state.term}”.` : 'There is nothing here yet.'}
    </p>
  );
}

/** A table that scrolls sideways where it is too wide. It is left out when the list is empty. */
export function RecordTable({
  list,
  label,
  children,
}: {
  list: PagedList;
  label: string;
  children: ComponentChildren;
}): VNode | null {
  if (list.records.length === 0) return null;
  return (
    <section
      class="table card"
      aria-label={[
        label,
        ...list.state.within.map(({ field }) => `by ${humanize(field).toLowerCase()}`),
      ].join(' ')}
      tabindex={0}
    >
      <table>{children}</table>
    </section>
  );
}

export function SortHeading<R extends Model>({
  list,
  name,
}: {
  list: PagedList<R>;
  name: R['$types']['field'];
}): VNode {
  const current = list.state.sort === name ? list.state.direction : undefined;
  const href = list.link({ page: 1, sort: name, direction: current === 'asc' ? 'desc' : 'asc' });
  return (
    <th scope="col" aria-sort={current && (current === 'asc' ? 'ascending' : 'descending')}>
      {list.sortable.includes(name) && !currentPage().isPart ? (
        <a href={href}>{humanize(name)}</a>
      ) : (
        humanize(name)
      )}
    </th>
  );
}

export function Pagination({ list }: { list: PagedList }): VNode | null {
  const { page } = list.state;
  if (list.pages < 2 || currentPage().isPart) return null;
  return (
    <nav class="pagination" aria-label="Pages">
      <span>
        Page {page} of {list.pages}
      </span>
      {page > 2 && (
        <a class="button" href={list.link({ page: 1 })}>
          First
        </a>
      )}
      {page > 1 && (
        <a class="button" rel="prev" href={list.link({ page: page - 1 })}>
          Previous
        </a>
      )}
      {page < list.pages && (
        <a class="button" rel="next" href={list.link({ page: page + 1 })}>
          Next
        </a>
      )}
      {page < list.pages - 1 && (
        <a class="button" href={list.link({ page: list.pages })}>
          Last
        </a>
      )}
    </nav>
  );
}
