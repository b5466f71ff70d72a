import { permits } from '../access/field_checks.ts';
import { counterpartOf } from '../definition.ts';
import { fetchBare, loadForRules } from '../query/lookups.ts';
import type { AnyRecord } from '../record.ts';
import { stateOf } from '../state.ts';
import type { Orders } from './order.ts';
import { fetchAssociation } from './preloading.ts';

/** What each record's association would hold in another order. What the records have loaded stays as it is. */
export async function readSorted(
  records: readonly AnyRecord[],
  name: string,
  orders: Orders,
): Promise<Map<AnyRecord, unknown>> {
  const [first] = records;
  if (!first) return new Map();
  const { definition } = stateOf(first);
  const association = definition.association(name);
  const { found, groups } = await fetchAssociation(records, name, fetchBare, orders);
  await loadForRules(found);
  const counterpart = counterpartOf(association, definition);
  return new Map(
    records.map((record, index) => {
      const shown = (groups[index] ?? []).filter(
        (other) => !counterpart || permits(other, 'read', counterpart),
      );
      return [record, association.kind === 'hasOne' ? (shown[0] ?? null) : shown];
    }),
  );
}
