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

/** Those of the current controller, if the page is its own and of one of these actions. */
export function slotsOf(...actions: string[]): Slots[] {
  const { constructor: Class, actionName } = currentController();
  if (currentPage().isPart || !actions.includes(actionName)) return [];
  const all = inherited.get(Class) ?? lineage(Class).flatMap((each) => declared.get(each) ?? []);
  inherited.set(Class, all);
  return all;
}

/** The buttons of the record's actions, and those that parts have added to its page. */
export function RecordButtons({ record }: { record: AnyModel }): ComponentChildren {
  return slotsOf('show').map((slots) => slots.recordButtons(record));
}
