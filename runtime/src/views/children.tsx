import type { ComponentChildren, VNode } from 'preact';
import { jsxTemplate } from 'preact/jsx-runtime';
import { modalPath } from '../http/modal_path.ts';
import { fillPath, mountAdmits } from '../http/mounts.ts';
import { unrestricted } from '../kernel/actor.ts';
import { formatNumber } from '../kernel/language/formats.ts';
import { translate } from '../kernel/language/messages.ts';
import {
  type ChildList,
  type ChildPage,
  childListsOf,
  listPathOf,
  renderChildList,
} from '../lists/child_lists.ts';
import type { AnyModel } from '../model/model.ts';
import { loadForRules } from '../model/query/lookups.ts';
import { stateOf } from '../model/state.ts';
import { currentPage, useLoaded } from '../rendering/render.tsx';
import { slotsOf } from './slots.ts';

async function mayAdd({ mount, model, field, key }: ChildList, record: AnyModel): Promise<boolean> {
  if (
    !mount.actions.includes('new') ||
    !['new', 'create'].every((each) => mountAdmits(mount, each))
  )
    return false;
  const child = unrestricted(() =>
    new model().assign(key.endsWith('_ids') ? {} : { [field]: record }),
  );
  await loadForRules([child]);
  return child.isWritable();
}

function useChildPage(
  list: ChildList,
  record: AnyModel,
): (ChildPage & { mayAdd: boolean }) | undefined {
  const key = `children ${stateOf(record).definition.table} ${listPathOf(list, record)}`;
  return useLoaded(key, async () => {
    const page = await renderChildList(list, record);
    return page && { ...page, mayAdd: await mayAdd(list, record) };
  });
}

/** The id of a list's section. A page may have the children of several records. */
function anchorOf(list: ChildList, record: AnyModel): string {
  return `children${listPathOf(list, record).replace(/\W+/g, '-')}`;
}

function Section({ list, record }: { list: ChildList; record: AnyModel }): VNode | null {
  const path = listPathOf(list, record);
  const found = useChildPage(list, record);
  if (!found) return null;
  const { html, shown = 0, total = 0 } = found;
  const newPath = modalPath(
    list.isNested
      ? `${path}/new`
      : `${fillPath(list.mount.path, {})}/new?${list.key}=${encodeURIComponent(record.id)}`,
  );
  return (
    <div class="children" id={anchorOf(list, record)}>
      <div class="page-header">
        <h2>{list.words.Models}</h2>
        <div class="actions">
          <a class="button" href={path}>
            {total
              ? translate('All {models} ({total})', { ...list.words, total: formatNumber(total) })
              : translate('All {models}', list.words)}
          </a>
          {found.mayAdd && !(list.holdsOne && total) && (
            <a class="button" href={newPath}>
              {translate('New {model}', list.words)}
            </a>
          )}
        </div>
      </div>
      {html && jsxTemplate([html])}
      {total > shown && (
        <p class="more">
          <a href={path}>
            {translate('{count, number} more in the full list', { count: total - shown })}
          </a>
        </p>
      )}
    </div>
  );
}

/**
 * Links from the top of a record's page to the lists that `Children` renders further down, each
 * with its number of records. Empty lists get no link.
 *
 * @example
 * ```tsx
 * function ShowView({ record }: RecordProps<Post>) {
 *   return (
 *     <>
 *       <ChildrenNav record={record} />
 *       <p>{record.body}</p>
 *       <Children record={record} />
 *     </>
 *   );
 * }
 * ```
 */
export function ChildrenNav({ record }: { record: AnyModel }): VNode | null {
  if (currentPage().isPart) return null;
  const links = childListsOf(record).flatMap((list) => {
    const [total, anchor] = [useChildPage(list, record)?.total, anchorOf(list, record)];
    return total ? (
      <a key={anchor} href={`#${anchor}`}>
        {translate('{Models} ({count, number})', { ...list.words, count: total })}
      </a>
    ) : (
      []
    );
  });
  return links.length > 0 ? (
    <nav class="children-nav" aria-label={translate('On this page')}>
      {links}
    </nav>
  ) : null;
}

/**
 * Lists the related records on a record's page, such as a post's comments. There is one section for
 * each nested scaffold, and for each association whose records have a scaffold and point back to
 * this record.
 *
 * Each section runs that scaffold's own `list` action, with its filters and view, and shows the
 * first page, in the association's `order` or else newest first.
 * The sections that `extendScaffold` adds with `RecordSection` come
 * before the lists.
 *
 * @example
 * ```tsx
 * function ShowView({ record }: RecordProps<Post>) {
 *   return (
 *     <>
 *       <PageHeader title={record.title} />
 *       <Children record={record} />
 *     </>
 *   );
 * }
 * ```
 */
export function Children({ record }: { record: AnyModel }): ComponentChildren {
  if (currentPage().isPart) return null;
  const lists = childListsOf(record).map((list) => (
    <Section key={listPathOf(list, record)} list={list} record={record} />
  ));
  return [...slotsOf('show').map((slots) => slots.recordSection(record)), ...lists];
}
