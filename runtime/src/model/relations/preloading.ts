import { demandOnAll, needsOf, readableOnAll } from '../access/field_checks.ts';
import {
  counterpartOf,
  type Definition,
  definitionOf,
  foreignKeyOf,
  targetOf,
} from '../definition.ts';
import type { AnyRecord, RecordClass } from '../record.ts';
import { stateOf } from '../state.ts';
import type { Association, ManyToMany } from './associations.ts';
import type { Orders } from './order.ts';

/** A rule that walks up a tree stops here, also where the rows form a circle. */
const MOST_LEVELS = 32;

/** Reads the records of a model whose column has one of these keys, or that these are linked to. */
export type Fetch = (
  model: RecordClass,
  by: string | ManyToMany,
  keys: unknown[],
  orders?: Orders,
) => Promise<AnyRecord[]>;

/** What a linked record's row has the id of its owner under. */
export const LINKED_TO = '_linked_to';

/**
 * The association's order, or `instead`, up to the first field that the user may not sort by. A `hasOne` would then
 * hold the wrong record, so it throws.
 */
export function ordersOf(association: Association, instead?: Orders): Orders {
  if (association.kind === 'belongsTo') return [];
  const [target, orders] = [targetOf(association), instead ?? association.orders];
  // Whoever may read a record's rows may see their order. A save would otherwise rearrange them.
  if (association.kind === 'hasMany' && association.options.inside && !instead) return orders;
  const columns = orders.map(([name]) => definitionOf(target).columnName(name));
  for (const name of columns) {
    definitionOf(target).column(name);
    if (association.kind === 'hasOne') demandOnAll(target, name);
  }
  const closed = columns.findIndex((name) => !readableOnAll(target, name));
  return closed < 0 ? orders : orders.slice(0, closed);
}

/** The order that `owner` states for the records of `child` whose `field` leads back to it. */
export function ordersOfChildren(owner: Definition, child: RecordClass, field: string): Orders {
  const association = [...owner.fields.values()].find(
    (each) =>
      (each.kind === 'hasMany' || each.kind === 'manyToMany') &&
      each.orders.length > 0 &&
      definitionOf(targetOf(each)).table === definitionOf(child).table &&
      counterpartOf(each, owner) === field,
  );
  return association && association.kind !== 'column' ? ordersOf(association) : [];
}

/** Reads one association of many records of one model, with one query. `groups` has an entry for each of them. */
export async function fetchAssociation(
  records: readonly AnyRecord[],
  name: string,
  fetch: Fetch,
  orders?: Orders,
): Promise<{ found: AnyRecord[]; groups: AnyRecord[][] }> {
  const states = records.map(stateOf);
  const definition = states[0]?.definition;
  if (!definition) return { found: [], groups: [] };
  const association = definition.association(name);
  const isOne = association.kind === 'belongsTo';
  const by = isOne
    ? 'id'
    : association.kind === 'manyToMany'
      ? association
      : foreignKeyOf(association, definition);
  const owners = states.map((state) => state.read(isOne ? `${name}_id` : 'id'));

  const groups = new Map<unknown, AnyRecord[]>();
  // By their text: on SQLite, the two ends of a reference can have different types.
  const keys = [...new Set(owners)].filter((key) => key !== null);
  for (const key of keys) groups.set(String(key), []);
  const [target, ownId] = [targetOf(association), definition.column('id')];
  const stored = isOne ? keys : ownId.withPadded(keys);
  const found =
    groups.size > 0 ? await fetch(target, by, stored, ordersOf(association, orders)) : [];
  const column = typeof by === 'string' ? by : LINKED_TO;
  const holder = typeof by === 'string' ? definitionOf(target).column(by) : ownId;
  for (const record of found)
    groups.get(String(holder.unpadded(stateOf(record).row?.[column])))?.push(record);
  return { found, groups: owners.map((key) => (key !== null && groups.get(String(key))) || []) };
}

/** As `fetchAssociation`, and the records keep what was read. Gives the records that it found. */
export async function loadAssociation(
  records: readonly AnyRecord[],
  name: string,
  fetch: Fetch,
): Promise<AnyRecord[]> {
  const { found, groups } = await fetchAssociation(records, name, fetch);
  records.map(stateOf).forEach(({ definition, loaded }, index) => {
    const group = groups[index] ?? [];
    loaded.set(
      name,
      definition.association(name).kind === 'belongsTo' ? (group[0] ?? null) : group,
    );
  });
  return found;
}

/** `['comments.author', 'comments.likes']` as the paths under each first step. */
export function byFirstStep(paths: readonly string[]): Map<string, string[]> {
  const steps = new Map<string, string[]>();
  for (const path of paths) {
    const [first = '', ...rest] = path.split('.');
    steps.set(first, [...(steps.get(first) ?? []), ...(rest.length > 0 ? [rest.join('.')] : [])]);
  }
  return steps;
}

export function mayNeedReferences({ hasReferences, rules }: Definition): boolean {
  return hasReferences && rules.conditional.length > 0;
}

/** Rules cannot wait, so the references that they read are loaded ahead, with one query for each. */
export async function loadNeeds(records: readonly AnyRecord[], fetch: Fetch): Promise<void> {
  for (let level = 0; level < MOST_LEVELS; level += 1) {
    const groups = new Map<string, [name: string, records: AnyRecord[]]>();
    for (const [record, name] of records.flatMap(needsOf)) {
      const key = `${stateOf(record).definition.id} ${name}`;
      const group = groups.get(key) ?? [name, []];
      groups.set(key, group);
      group[1].push(record);
    }
    if (groups.size === 0) return;
    for (const [name, owners] of groups.values()) await loadAssociation(owners, name, fetch);
  }
}
