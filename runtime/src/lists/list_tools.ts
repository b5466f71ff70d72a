import type { ComponentChildren } from 'preact';
import { lineage } from '../http/filters.ts';
import type { AnyModel } from '../model/model.ts';
import type { PagedList } from './paging.ts';

/** What an optional part of the runtime adds to a scaffold's list. */
export interface ListTool {
  /** Each is routed under the list's path, if the scaffold's action that it `needs` is. */
  routes: readonly { method: 'GET' | 'POST'; tail: string; action: string; needs: string }[];
  /** Beside the search box. */
  Buttons?(props: { list: PagedList }): ComponentChildren;
  /** Under the table. */
  Footer?(props: { list: PagedList }): ComponentChildren;
  /** In a column before the others. */
  selector?(): ((record: AnyModel) => ComponentChildren) | undefined;
}

const declared = new WeakMap<object, ListTool>();
const inherited = new WeakMap<object, ListTool[]>();

export function declareListTool(Class: object, tool: ListTool): void {
  declared.set(Class, tool);
}

export function listToolsOf(Class: object): ListTool[] {
  const tools = inherited.get(Class) ?? lineage(Class).flatMap((each) => declared.get(each) ?? []);
  inherited.set(Class, tools);
  return tools;
}
