import { translate } from '../../kernel/language/messages.ts';
import { removableReferences } from '../access/removals.ts';
import { type Definition, definitionOf, targetOf } from '../definition.ts';
import { ValidationError } from '../errors.ts';
import { selectFrom } from '../query/filter.ts';
import type { AnyRecord } from '../record.ts';
import { stateOf } from '../state.ts';

// A foreign key does not stop a new reference to a row that was removed since the validation, because that row is
// still there. So a save looks again once it has written the reference. From then on, whoever removes the row waits
// for the save, and sees the reference.

/** By the name of the field: the ids of removable records that a save is about to refer to. */
export type Referred = [name: string, ids: unknown[]][];

export function newReferences(definition: Definition, records: readonly AnyRecord[]): Referred {
  return removableReferences(definition).map((name) => {
    const changing = records
      .map(stateOf)
      .filter((state) => !state.row || state.hasChanged(`${name}_id`));
    return [name, [...new Set(changing.flatMap((state) => state.read(`${name}_id`) ?? []))]];
  });
}

/** Runs in the write's transaction. The error goes on `record`. */
export async function demandStillThere(record: AnyRecord, referred: Referred): Promise<void> {
  for (const [name, ids] of referred) {
    const other = definitionOf(targetOf(stateOf(record).definition.association(name)));
    const mark = other.scopes.removal?.column;
    if (!mark || ids.length === 0) continue;
    const removed = await selectFrom(other.source())
      .select('id')
      .where(other.mapping.hasKeyAmong(ids))
      .where(mark, 'is not', null)
      .executeTakeFirst();
    if (!removed) continue;
    record.errors.add(name, translate('must exist'));
    throw new ValidationError(record.errors);
  }
}
