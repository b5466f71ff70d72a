import { dialect } from '../../database/connection.ts';
import { transaction } from '../../database/transaction.ts';
import { ValidationError } from '../errors.ts';
import type { Query } from '../query/query.ts';
import type { AnyRecord } from '../record.ts';

/**
 * Callers who ask for the same record take turns, so one creates it and the others find it. Against a plain
 * `create` at the same moment, only a unique index helps; then the loser finds the winner's record.
 */
export async function findOrCreate<R extends AnyRecord>(
  query: Query<R>,
  input: object,
): Promise<R> {
  const create = async (): Promise<R> => {
    await dialect().lockName(query.describe());
    const found = await query.first();
    if (found) return found;
    const record = new query.model().assign(input);
    const made = (await record.save()) ? record : await query.first();
    if (!made) throw new ValidationError(record.errors);
    return made;
  };
  return (await query.first()) ?? transaction(create);
}
