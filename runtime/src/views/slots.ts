import type { ComponentChildren } from 'preact';
import { currentController } from '../http/controller.ts';
import { lineage } from '../http/filters.ts';
import type { PagedList } from '../lists/paging.ts';
import type { AnyModel } from '../model/model.ts';
import { currentPage } from '../rendering/render.tsx';

/** The places on a scaffold's pages that `extendScaffold` and `recordAction` fill. */
export interface Slots {
  listButtons(list: PagedList): ComponentChildren;
  listFooter(list: PagedList): ComponentChildren;
  rowSelector(): ((record: AnyModel) => ComponentChildren) | undefined;
  recordButtons(record: AnyModel): ComponentChildren;
  recordSection(record: AnyModel): ComponentChildren;
}

const nothing = (): undefined => undefined;
const EMPTY: Slots = {
  listButtons: nothing,
  listFooter: nothing,
  rowSelector: nothing,
  recordButtons: nothing,
  recordSection: nothing,
};

const declared = new WeakMap<object, Slots[]>();
const inherited = new WeakMap<object, Slots[]>();

export function fillSlots(Class: object, slots: Partial<Slots>): void {
  declared.set(Class, [...(declared.get(Class) ?? []), { ...EMPTY, ...slots }]);
}

/**
 * The current controller's slots, if it is running one of these actions and the view is not
 * embedded in another page.
 */
export function slotsOf(...actions: string[]): Slots[] {
  const { constructor: Class, actionName } = currentController();
  if (currentPage().isPart || !actions.includes(actionName)) return [];
  const all = inherited.get(Class) ?? lineage(Class).flatMap((each) => declared.get(each) ?? []);
  inherited.set(Class, all);
  return all;
}

/**
 * The buttons that `recordAction` and `extendScaffold` add to a record's page. Put it in your own
 * `show` view; in the view of any other action it renders nothing.
 *
 * @example
 * ```tsx
 * function ShowView({ record }: RecordProps<Post>) {
 *   return (
 *     <PageHeader title={record.title}>
 *       <RecordButtons record={record} />
 *     </PageHeader>
 *   );
 * }
 * ```
 */
export function RecordButtons({ record }: { record: AnyModel }): ComponentChildren {
  return slotsOf('show').map((slots) => slots.recordButtons(record));
}
