import { unrestricted } from '../security/actor.ts';
import { foreignKeyOf, targetOf } from './definition.ts';
import type { Model, ModelClass } from './model.ts';
import { Query } from './query.ts';
import { stateOf } from './state.ts';

/** Well under the most parameters that either database takes in one statement. */
const BATCH = 10_000;

async function groupedBy(
  Class: ModelClass,
  column: string,
  keys: unknown[],
): Promise<Map<unknown, Model[]>> {
  const distinct = [...new Set(keys)].filter((key) => key !== null);
  const groups = new Map(distinct.map((key): [unknown, Model[]] => [key, []]));
  for (let start = 0; start < distinct.length; start += BATCH) {
    const query = unrestricted(() =>
      new Query(Class).where({ [column]: distinct.slice(start, start + BATCH) }),
    );
    const records = await query.all();
    for (const record of records) groups.get(stateOf(record).read(column))?.push(record);
  }
  return groups;
}

/** Loads one association of many records of one model, with one query. */
export async function preload(records: readonly Model[], name: string): Promise<void> {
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
  );
  for (const state of states) {
    const group = groups.get(state.read(own)) ?? [];
    state.loaded.set(name, many ? group : (group[0] ?? null));
  }
}
