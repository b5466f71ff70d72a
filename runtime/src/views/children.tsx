import type { ComponentChildren, VNode } from 'preact';
import { jsxTemplate } from 'preact/jsx-runtime';
import { currentController } from '../http/controller.ts';
import { mountAdmits } from '../http/mounts.ts';
import { unrestricted } from '../kernel/actor.ts';
import { type ChildList, childListsOf, listPathOf, renderChildList } from '../lists/child_lists.ts';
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

function Section({ list, record }: { list: ChildList; record: AnyModel }): VNode | null {
  const path = listPathOf(list, record);
  const found = useLoaded(`children ${stateOf(record).definition.table} ${path}`, async () => {
    const page = await renderChildList(list, record);
    return page && { ...page, mayAdd: await mayAdd(list, record) };
  });
  if (!found) return null;
  const { html, total } = found;
  const back = `ret=${encodeURIComponent(currentController().request.url)}`;
  const newPath = list.isNested
    ? `${path}/new?${back}`
    : `${list.mount.path}/new?${list.key}=${encodeURIComponent(record.id)}&${back}`;
  return (
    <div class="children">
      <div class="page-header">
        <h2>{list.title}</h2>
        <div class="actions">
          <a class="button" href={path}>
            All {list.title.toLowerCase()}
            {total ? ` (${total})` : ''}
          </a>
          {found.mayAdd && !(list.holdsOne && total) && (
            <a class="button" href={newPath}>
              New {list.mount.resource?.friendlyName.toLowerCase()}
            </a>
          )}
        </div>
      </div>
      {html && jsxTemplate([html])}
    </div>
  );
}

/** The sections that parts have added, and the first page of each kind of record that belongs or is linked to this one, as its own scaffold lists it. */
export function Children({ record }: { record: AnyModel }): ComponentChildren {
  if (currentPage().isPart) return null;
  const lists = childListsOf(record).map((list) => (
    <Section key={listPathOf(list, record)} list={list} record={record} />
  ));
  return [...slotsOf('show').map((slots) => slots.recordSection(record)), ...lists];
}
