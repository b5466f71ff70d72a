import type { ComponentChildren, VNode } from 'preact';
import { midSentence } from '../kernel/text/labels.ts';
import { humanize } from '../kernel/text/words.ts';
import type { PagedList } from '../lists/paging.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel } from '../model/model.ts';
import { currentPage } from '../rendering/render.tsx';
import { ActiveFilters, FilterForm, hiddenInputs } from './list_filters.tsx';
import { slotsOf } from './slots.ts';
import { FieldValue } from './values.tsx';

/** Searches and filters the list that the page shows, keeping its order. */
export function SearchForm({ list }: { list: PagedList }): VNode | null {
  if (currentPage().isPart) return null;
  const isBlank = list.total === 0 && !list.state.term && list.state.within.length === 0;
  return (
    <>
      {!list.query && <ActiveFilters list={list} />}
      <div class="list-tools">
        {!isBlank && list.isSearchable && SearchBox({ list })}
        {slotsOf('index', 'list').map((slots) => slots.listButtons(list))}
        {!isBlank && FilterForm({ list })}
      </div>
      {list.query && list.state.within.length > 0 && <ActiveFilters list={list} />}
    </>
  );
}

function SearchBox({ list }: { list: PagedList }): VNode {
  return (
    <search>
      <form class="search">
        {hiddenInputs(list.parameters({ term: '' }))}
        <label class="visually-hidden" for="term">
          Search
        </label>
        <input type="search" id="term" name="term" value={list.state.term} placeholder="Search" />
        <button type="submit" class="button">
          Search
        </button>
      </form>
    </search>
  );
}

function selector(): ((record: AnyModel) => ComponentChildren) | undefined {
  const page = currentPage();
  page.selector ??=
    slotsOf('index', 'list')
      .map((slots) => slots.rowSelector())
      .find(Boolean) ?? false;
  return page.selector || undefined;
}

/** The heading of the column in which rows are ticked. It is nothing in a list to which no part has added one. */
export function SelectHeading(): VNode | null {
  return selector() ? (
    <th scope="col" class="row-select">
      <span class="visually-hidden">Select</span>
    </th>
  ) : null;
}

export function SelectCell({ record }: { record: AnyModel }): VNode | null {
  const box = selector();
  return box ? <td class="row-select">{box(record)}</td> : null;
}

function showsCreation({ model, records }: PagedList): boolean {
  return (
    currentPage().isPart &&
    definitionOf(model).hasTimestamps &&
    records.some((record) => record.isDisplayed('created_at') && record.isReadable('created_at'))
  );
}

/** The heading of the column that dates each row. A list has it only on the page of the record that its rows belong to. */
export function CreatedHeading({ list }: { list: PagedList }): VNode | null {
  return showsCreation(list) ? <th scope="col">Created</th> : null;
}

export function CreatedCell({ list, record }: { list: PagedList; record: AnyModel }): VNode | null {
  return showsCreation(list) ? (
    <td data-label="Created">{FieldValue({ record, name: 'created_at' })}</td>
  ) : null;
}

export function EmptyList({ list }: { list: PagedList }): VNode | null {
  const { term, within } = list.state;
  if (list.records.length > 0 || !list.query) return null;
  const isFiltered = within.length > 0 && !currentPage().isPart;
  return (
    <p class="empty card">
      {term
        ? `Nothing matches “${term}”.`
        : isFiltered
          ? 'Nothing matches these filters.'
          : 'There is nothing here yet.'}
    </p>
  );
}

/** A component, so that it is rendered after the table and knows what that had. */
function Footers({ list }: { list: PagedList }): ComponentChildren {
  return slotsOf('index', 'list').map((slots) => slots.listFooter(list));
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
    <>
      <section
        class="table card"
        aria-label={[
          label,
          ...list.state.within.map(({ field }) => `by ${midSentence(humanize(field))}`),
        ].join(' ')}
        tabindex={0}
      >
        <table>{children}</table>
      </section>
      {<Footers list={list} />}
    </>
  );
}

export function SortHeading<R extends AnyModel>({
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
