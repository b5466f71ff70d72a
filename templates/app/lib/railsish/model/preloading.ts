import { unrestricted } from '../security/actor.ts';
import { needsOf } from '../security/permissions.ts';
import { type Definition, foreignKeyOf, targetOf } from './definition.ts';
import type { Model, ModelClass } from './model.ts';
import { Query } from './query.ts';
import { stateOf } from './state.ts';

/** Well under the most parameters that either database takes in one statement. */
const BATCH = 10_000;
/** A rule that walks up a tree stops here, also where the rows form a circle. */
const MOST_LEVELS = 32;

type Fetch = (query: Query) => Promise<Model[]>;

async function groupedBy(
  Class: ModelClass,
  column: string,
  keys: unknown[],
  fetch: Fetch,
): Promise<Map<unknown, Model[]>> {
  const distinct = [...new Set(keys)].filter((key) => key !== null);
  const groups = new Map(distinct.map((key): [unknown, Model[]] => [key, []]));
  for (let start = 0; start < distinct.length; start += BATCH) {
    const query = unrestricted(() =>
      new Query(Class).where({ [column]: distinct.slice(start, start + BATCH) }),
    );
    const records = await fetch(query);
    for (const record of records) groups.get(stateOf(record).read(column))?.push(record);
  }
  return groups;
}

/** Loads one association of many records of one model, with one query. */
export async function preload(
  records: readonly Model[],
  name: string,
  fetch: Fetch = (query) => query.all(),
): Promise<void> {
  const states = records.map(stateOf);
  const definition = states[0]?.definition;
  if (!definition) return;
  const association = definition.association(name);
  const many = association.kind === 'hasMany';
  const [own, theirs] = many ? ['id', foreignKeyOf(association, definition)] : [`${name}_id`, 'id'];

  const groups = await groupedBy(
    targetOf(association),
    theirs,
    states.map((state) => state.read(own)),
    fetch,
  );
  for (const state of states) {
    const group = groups.get(state.read(own)) ?? [];
    state.loaded.set(name, many ? group : (group[0] ?? null));
  }
}

async function loadNeeds(records: readonly Model[]): Promise<void> {
  for (let level = 0; level < MOST_LEVELS; level += 1) {
    const groups = new Map<string, [name: string, records: Model[]]>();
    for (const [record, name] of records.flatMap(needsOf)) {
      const key = `${stateOf(record).definition.id} ${name}`;
      const group = groups.get(key) ?? [name, []];
      groups.set(key, group);
      group[1].push(record);
    }
    if (groups.size === 0) return;
    for (const [name, owners] of groups.values())
      await preload(owners, name, (query) => query.bare());
  }
}

export function mayNeedReferences({ hasReferences, rules }: Definition): boolean {
  return hasReferences && rules.conditional.length > 0;
}

/** Rules cannot wait, so the references that they read are loaded ahead, with one query for each. */
export function loadForRules(records: readonly Model[]): Promise<void> | undefined {
  const [first] = records;
  return first && mayNeedReferences(stateOf(first).definition) ? loadNeeds(records) : undefined;
}
