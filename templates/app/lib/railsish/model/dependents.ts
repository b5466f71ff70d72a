import type { HasMany, HasOne } from './associations.ts';
import { type Definition, foreignKeyOf, targetOf } from './definition.ts';
import { RecordInUse } from './errors.ts';
import { Query } from './query.ts';
import type { AnyRecord } from './record.ts';
import { stateOf } from './state.ts';

/** The associations whose records go with their owner. */
export function dependentsOf({ fields }: Definition): [name: string, HasMany | HasOne][] {
  const dependents: [string, HasMany | HasOne][] = [];
  for (const [name, field] of fields)
    if ((field.kind === 'hasMany' || field.kind === 'hasOne') && field.options.dependent)
      dependents.push([name, field]);
  return dependents;
}

/** They may refer to each other, as a user's notes do to her folders. One that is still in use waits for the others. */
export async function destroyDependents(record: AnyRecord): Promise<void> {
  const { definition } = stateOf(record);
  let waiting: [AnyRecord, RecordInUse][] = [];
  const attempt = (other: AnyRecord): Promise<void> =>
    other.destroy().catch((error: unknown) => {
      if (!(error instanceof RecordInUse)) throw error;
      waiting.push([other, error]);
    });
  for (const [, field] of dependentsOf(definition)) {
    const own = new Query(targetOf(field)).where({ [foreignKeyOf(field, definition)]: record.id });
    for (const other of await own.all()) await attempt(other);
  }
  while (waiting[0]) {
    const round = waiting.toReversed();
    waiting = [];
    for (const [other] of round) await attempt(other);
    if (waiting.length === round.length) throw waiting[0]?.[1];
  }
}
