import { currentController } from '../http/controller.ts';
import { findMount, type Mount, mountAdmits } from '../http/mounts.ts';
import { humanize } from '../kernel/text/words.ts';
import { asListRequest } from '../lists/list_request.ts';
import { definitionOf, linkModelOf, targetOf } from '../model/definition.ts';
import type { RecordClass } from '../model/record.ts';
import {
  type CascadeCounts,
  countCascades,
  isTableOf,
  type TableAccess,
} from '../model/relations/cascades.ts';

export interface DestroyPreview extends Omit<CascadeCounts, 'tables'> {
  /** `name` follows the count in a sentence: "feed", "feeds", or "rows of audit log" for a table without pages. */
  groups: { table: string; name: string; count: number }[];
}

function mountOf(table: string): Mount | undefined {
  const shows = ({ resource }: Mount): boolean =>
    !!resource && isTableOf(definitionOf(resource.model), table);
  return findMount((mount) => shows(mount) && mountAdmits(mount, 'list')) ?? findMount(shows);
}

/** Runs the filters of the scaffold's list. Those of a nested one need a parent, so there it only asks them. */
async function mayList(mount: Mount): Promise<boolean> {
  if (!mountAdmits(mount, 'list')) return false;
  if (mount.path.includes(':')) return true;
  const address = { url: mount.path, params: {}, query: {} };
  return (await asListRequest(currentController(), mount, address, async () => true)) ?? false;
}

/** The model, and every model that its associations lead to. */
function relativesOf(model: RecordClass): RecordClass[] {
  const found = new Set([model]);
  for (const each of found)
    for (const field of definitionOf(each).fields.values()) {
      if (field.kind === 'column') continue;
      found.add(targetOf(field));
      if (field.kind === 'manyToMany') found.add(linkModelOf(field) ?? each);
    }
  return [...found];
}

async function accessTo(table: string, relatives: readonly RecordClass[]): Promise<TableAccess> {
  const mount = mountOf(table);
  if (mount) return (await mayList(mount)) ? mount.resource?.model : 'hidden';
  return relatives.find((model) => isTableOf(definitionOf(model), table));
}

function nameOf(table: string, count: number): string {
  const { friendlyName, pluralName } = mountOf(table)?.resource ?? {};
  const own = count === 1 ? friendlyName : pluralName;
  return (own ?? `${count === 1 ? 'row' : 'rows'} of ${humanize(table)}`).toLowerCase();
}

/** What the database's cascades would delete with these records, as far as the current visitor may know. */
export async function previewDestroy(
  model: RecordClass,
  ids: readonly unknown[],
): Promise<DestroyPreview> {
  const relatives = relativesOf(model);
  const { tables, ...rest } = await countCascades(model, ids, (table) =>
    accessTo(table, relatives),
  );
  return {
    ...rest,
    groups: tables.map(({ table, count }) => ({ table, count, name: nameOf(table, count) })),
  };
}
