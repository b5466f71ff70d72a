import type { ComponentChildren, VNode } from 'preact';
import { formatNumber } from '../kernel/language/formats.ts';
import { translate, translateLabel } from '../kernel/language/messages.ts';
import { inSentence } from '../kernel/language/wording.ts';
import type { PagedList } from '../lists/paging.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel } from '../model/model.ts';
import { fieldLabel } from '../model/names.ts';
import { currentPage } from '../rendering/render.tsx';
import { ActiveFilters, FilterForm, hiddenInputs } from './list_filters.tsx';
import { slotsOf } from './slots.ts';
import { FieldValue } from './values.tsx';

/**
 * The search box and the filter form for a list from `paginate`. Both keep the list's sort order.
 * It also shows the active filters, and the buttons that macros such as `csv` add.
 *
 * @example
 * ```tsx
 * function ListView({ list }: ListProps<Post>) {
 *   return (
 *     <>
 *       <SearchForm list={list} />
 *       <ul>{list.records.map((post) => <li key={post.id}>{post.title}</li>)}</ul>
 *     </>
 *   );
 * }
 * ```
 */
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
  const text = translate('Search');
  return (
    <search>
      <form class="search">
        {hiddenInputs(list.parameters({ term: '' }))}
        <label class="visually-hidden" for="term">
          {text}
        </label>
        <input type="search" id="term" name="term" value={list.state.term} placeholder={text} />
        <button type="submit" class="button">
          {text}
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

/**
 * The `<th>` above the checkboxes of `SelectCell`. It renders nothing unless the scaffold is
 * wrapped in `bulk`, or in another macro that selects rows.
 *
 * @example
 * ```tsx
 * function Headings({ list }: { list: PagedList<Post> }) {
 *   return (
 *     <tr>
 *       <SelectHeading />
 *       <SortHeading list={list} name="title" />
 *     </tr>
 *   );
 * }
 * ```
 */
export function SelectHeading(): VNode | null {
  return selector() ? (
    <th scope="col" class="row-select">
      <span class="visually-hidden">{translate('Select')}</span>
    </th>
  ) : null;
}

/**
 * The `<td>` with the checkbox that selects a row for a bulk action. It renders nothing unless the
 * scaffold is wrapped in `bulk`, or in another macro that selects rows. Use it together with
 * `SelectHeading`.
 *
 * @example
 * ```tsx
 * function PostRow({ post }: { post: Post }) {
 *   return (
 *     <tr>
 *       <SelectCell record={post} />
 *       <td>{post.title}</td>
 *     </tr>
 *   );
 * }
 * ```
 */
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

/**
 * The `<th>` above the dates of `CreatedCell`. It appears only when `Children` embeds the list in
 * another record's page, and the model has timestamps.
 *
 * @example
 * ```tsx
 * function Headings({ list }: { list: PagedList<Comment> }) {
 *   return (
 *     <tr>
 *       <SortHeading list={list} name="body" />
 *       <CreatedHeading list={list} />
 *     </tr>
 *   );
 * }
 * ```
 */
export function CreatedHeading({ list }: { list: PagedList }): VNode | null {
  return showsCreation(list) ? <th scope="col">{translate('Created')}</th> : null;
}

/**
 * The `<td>` with a record's `created_at`. It appears only when `Children` embeds the list in
 * another record's page, and the model has timestamps. Use it together with `CreatedHeading`.
 *
 * @example
 * ```tsx
 * function CommentRow({ list, comment }: { list: PagedList<Comment>; comment: Comment }) {
 *   return (
 *     <tr>
 *       <td>{comment.body}</td>
 *       <CreatedCell list={list} record={comment} />
 *     </tr>
 *   );
 * }
 * ```
 */
export function CreatedCell({ list, record }: { list: PagedList; record: AnyModel }): VNode | null {
  return showsCreation(list) ? (
    <td data-label={translate('Created')}>{FieldValue({ record, name: 'created_at' })}</td>
  ) : null;
}

/**
 * The message for a list without records. It says whether the search or the filters matched
 * nothing, or whether there are no records yet. It renders nothing if the list has records.
 *
 * @example
 * ```tsx
 * function ListView({ list }: ListProps<Post>) {
 *   return (
 *     <>
 *       <EmptyList list={list} />
 *       {list.records.map((post) => <p key={post.id}>{post.title}</p>)}
 *     </>
 *   );
 * }
 * ```
 */
export function EmptyList({ list }: { list: PagedList }): VNode | null {
  const { term, within } = list.state;
  if (list.records.length > 0 || !list.query) return null;
  const isFiltered = within.length > 0 && !currentPage().isPart;
  return (
    <p class="empty card">
      {term
        ? translate('Nothing matches “{term}”.', { term })
        : isFiltered
          ? translate('Nothing matches these filters.')
          : translate('There is nothing here yet.')}
    </p>
  );
}

/**
 * This is a component so that it renders after the table, when it is known whether the rows have
 * checkboxes.
 */
function Footers({ list }: { list: PagedList }): ComponentChildren {
  return slotsOf('index', 'list').map((slots) => slots.listFooter(list));
}

/**
 * The `<table>` for a list, which scrolls sideways if it is too wide. You write its head and its
 * rows. It renders nothing if the list is empty. Footers that macros add, such as the buttons of
 * `bulk`, appear under it.
 *
 * @example
 * ```tsx
 * function ListView({ list }: ListProps<Post>) {
 *   return (
 *     <RecordTable list={list} label="Posts">
 *       <thead>
 *         <tr><SortHeading list={list} name="title" /></tr>
 *       </thead>
 *       <tbody>
 *         {list.records.map((post) => (
 *           <tr key={post.id}><td>{post.title}</td></tr>
 *         ))}
 *       </tbody>
 *     </RecordTable>
 *   );
 * }
 * ```
 */
export function RecordTable({
  list,
  label,
  children,
}: {
  /** The list that `paginate` returned. */
  list: PagedList;
  /** The table's name for screen readers. */
  label: string;
  /** The table's `<thead>` and `<tbody>`. */
  children: ComponentChildren;
}): VNode | null {
  if (list.records.length === 0) return null;
  const name = list.state.within.reduce(
    (records, { field }) =>
      translate('{records} by {field}', {
        records,
        field: inSentence(fieldLabel(list.model, field)),
      }),
    translateLabel(label),
  );
  return (
    <>
      <section class="table card" aria-label={name} tabindex={0}>
        <table>{children}</table>
      </section>
      {<Footers list={list} />}
    </>
  );
}

/**
 * A `<th>` with a link that sorts the list by a field. A second click reverses the order. The
 * heading is plain text if the list cannot be sorted by that field.
 *
 * @example
 * ```tsx
 * function Headings({ list }: { list: PagedList<Post> }) {
 *   return (
 *     <tr>
 *       <SortHeading list={list} name="title" />
 *       <SortHeading list={list} name="published" />
 *     </tr>
 *   );
 * }
 * ```
 */
export function SortHeading<R extends AnyModel>({
  list,
  name,
}: {
  /** The list that `paginate` returned. */
  list: PagedList<R>;
  /** The field to sort by. The heading's text comes from this name. */
  name: R['$types']['field'];
}): VNode {
  const current = list.state.sort === name ? list.state.direction : undefined;
  const label = fieldLabel(list.model, name);
  const href = list.link({ page: 1, sort: name, direction: current === 'asc' ? 'desc' : 'asc' });
  return (
    <th scope="col" aria-sort={current && (current === 'asc' ? 'ascending' : 'descending')}>
      {list.sortable.includes(name) && !currentPage().isPart ? <a href={href}>{label}</a> : label}
    </th>
  );
}

/**
 * Shows "Page 2 of 7", with links to the first, previous, next and last pages. The links keep the
 * search, the filters and the sort order. It renders nothing if the list has only one page.
 *
 * @example
 * ```tsx
 * function ListView({ list }: ListProps<Post>) {
 *   return (
 *     <>
 *       {list.records.map((post) => <p key={post.id}>{post.title}</p>)}
 *       <Pagination list={list} />
 *     </>
 *   );
 * }
 * ```
 */
export function Pagination({ list }: { list: PagedList }): VNode | null {
  const { page } = list.state;
  if (list.pages < 2 || currentPage().isPart) return null;
  return (
    <nav class="pagination" aria-label={translate('Pages')}>
      <span>
        {translate('Page {page} of {pages}', {
          page: formatNumber(page),
          pages: formatNumber(list.pages),
        })}
      </span>
      {page > 2 && (
        <a class="button" href={list.link({ page: 1 })}>
          {translate('First')}
        </a>
      )}
      {page > 1 && (
        <a class="button" rel="prev" href={list.link({ page: page - 1 })}>
          {translate('Previous')}
        </a>
      )}
      {page < list.pages && (
        <a class="button" rel="next" href={list.link({ page: page + 1 })}>
          {translate('Next')}
        </a>
      )}
      {page < list.pages - 1 && (
        <a class="button" href={list.link({ page: list.pages })}>
          {translate('Last')}
        </a>
      )}
    </nav>
  );
}
