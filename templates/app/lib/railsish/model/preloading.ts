import { type Definition, foreignKeyOf, targetOf } from './definition.ts';
import { needsOf } from './permissions.ts';
import type { AnyRecord, RecordClass } from './record.ts';
import { stateOf } from './state.ts';

/** Well under the most parameters that either database takes in one statement. */
const BATCH = 10_000;
/** A rule that walks up a tree stops here, also where the rows form a circle. */
const MOST_LEVELS = 32;

/** Reads the records of a model whose column has one of these keys. */
export type Fetch = (model: RecordClass, column: string, keys: unknown[]) => Promise<AnyRecord[]>;

/** Loads one association of many records of one model, with one query. */
export async function loadAssociation(
  records: readonly AnyRecord[],
  name: string,
  fetch: Fetch,
): Promise<void> {
  const states = records.map(stateOf);
  const definition = states[0]?.definition;
  if (!definition) return;
  const association = definition.association(name);
  const many = association.kind === 'hasMany';
  const [own, theirs] = many ? ['id', foreignKeyOf(association, definition)] : [`${name}_id`, 'id'];

  const keys = [...new Set(states.map((state) => state.read(own)))].filter((key) => key !== null);
  const groups = new Map(keys.map((key): [unknown, AnyRecord[]] => [key, []]));
  for (let start = 0; start < keys.length; start += BATCH) {
    const found = await fetch(targetOf(association), theirs, keys.slice(start, start + BATCH));
    for (const record of found) groups.get(stateOf(record).read(theirs))?.push(record);
  }
  for (const state of states) {
    const group = groups.get(state.read(own)) ?? [];
    state.loaded.set(name, many ? group : (group[0] ?? null));
  }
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
