import { sql } from 'kysely';
import { db, engine } from '../database/connection.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { humanize } from '../kernel/text.ts';
import { withoutWitness } from './conditions.ts';
import type { Definition } from './definition.ts';
import { idList, isAmong } from './expressions.ts';
import type { Condition } from './filter.ts';
import { SecurityViolation } from './permissions.ts';

// The row rules' checks around a write. Both run in its transaction, which a refusal undoes.

async function countAmong(
  { table }: Definition,
  ids: readonly number[],
  rule: Condition | undefined,
  witness: readonly number[] = [],
): Promise<number> {
  if (!rule) return ids.length;
  const condition = withoutWitness(table, witness, rule.condition);
  const row = await db()
    .selectFrom(table)
    .select(sql`count(*)`.as('count'))
    .where(isAmong(`${table}.id`, idList(ids)))
    .where(condition)
    .executeTakeFirst();
  return Number(row?.count);
}

/** Locks the rows, so that none changes hands between this and the write. A hidden one counts as missing. */
export async function demandChangeable(
  model: string,
  definition: Definition,
  ids: readonly number[],
): Promise<void> {
  const { table, rows } = definition;
  if (!rows.areInForce) return;
  if (engine() === 'postgresql')
    await db()
      .selectFrom(table)
      .select('id')
      .where(isAmong('id', idList(ids)))
      .orderBy('id')
      .forNoKeyUpdate()
      .execute();
  if ((await countAmong(definition, ids, rows.changeable())) === ids.length) return;
  if ((await countAmong(definition, ids, rows.visible())) < ids.length)
    throw new RecordNotFound(`${humanize(model)} not found`);
  throw new SecurityViolation('change', model);
}

/** `hasMoved` is for rows that are new, or belong to other records than before. */
export async function demandWithinReach(
  model: string,
  definition: Definition,
  ids: readonly number[],
  hasMoved: boolean,
): Promise<void> {
  const { rows } = definition;
  if (
    rows.areInForce &&
    (await countAmong(definition, ids, rows.writable(), hasMoved ? ids : [])) < ids.length
  )
    throw new SecurityViolation('save these values in', model);
}

export function movesRow({ fields }: Definition, changes: (column: string) => boolean): boolean {
  return [...fields].some(([name, { kind }]) => kind === 'belongsTo' && changes(`${name}_id`));
}
