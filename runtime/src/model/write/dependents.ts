import { type Definition, foreignKeyOf, targetOf } from '../definition.ts';
import { RecordInUse } from '../errors.ts';
import { Query } from '../query/query.ts';
import type { AnyRecord } from '../record.ts';
import type { HasMany, HasOne } from '../relations/associations.ts';
import { stateOf } from '../state.ts';
import { inDestroyOrder } from './destroy_order.ts';

/** The associations whose records go with their owner. */
export function dependentsOf({ fields }: Definition): [name: string, HasMany | HasOne][] {
  const dependents: [string, HasMany | HasOne][] = [];
  for (const [name, field] of fields)
    if ((field.kind === 'hasMany' || field.kind === 'hasOne') && field.options.dependent)
      dependents.push([name, field]);
  return dependents;
}

async function* batchesOfDependents(record: AnyRecord): AsyncGenerator<AnyRecord[]> {
  const { definition } = stateOf(record);
  for (const [, field] of dependentsOf(definition)) {
    const own = new Query(targetOf(field)).where({ [foreignKeyOf(field, definition)]: record.id });
    if (own.selection.definition.hasKey) yield* own.inBatches();
    else yield await own.all();
  }
}

/** They may refer to each other, as a user's notes do to her folders. */
export function destroyDependents(record: AnyRecord): Promise<void> {
  return inDestroyOrder(batchesOfDependents(record), async (other) => {
    try {
      await other.destroy();
      return undefined;
    } catch (error) {
      if (error instanceof RecordInUse) return error;
      throw error;
    }
  });
}
