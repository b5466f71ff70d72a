import { sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import { RecordNotFound } from '../../kernel/not_found.ts';
import { humanize } from '../../kernel/text.ts';
import type { Definition } from '../definition.ts';
import { withoutWitness } from '../query/conditions.ts';
import type { Condition } from '../query/filter.ts';
import { selectFrom } from '../query/filter.ts';
import { forFewRows } from '../query/subqueries.ts';
import { hasKeyAmong } from '../table/keys.ts';
import { SecurityViolation } from './field_checks.ts';

// The row rules' checks around a write. Both run in its transaction, which a refusal undoes.

async function countAmong(
  definition: Definition,
  ids: readonly unknown[],
  rule: Condition | undefined,
  witness: readonly unknown[] = [],
): Promise<number> {
  if (!rule) return ids.length;
  const condition = forFewRows(true, () =>
    withoutWitness(definition.table, witness, rule.condition),
  );
  const row = await selectFrom(definition.source())
    .select(sql`count(*)`.as('count'))
    .where(hasKeyAmong(definition, ids))
    .where(condition)
    .executeTakeFirst();
  return Number(row?.count);
}

/** Locks the rows, so that none changes hands between this and the write. A hidden one counts as missing. */
export async function demandChangeable(
  model: string,
  definition: Definition,
  ids: readonly unknown[],
): Promise<void> {
  const { rows } = definition;
  if (!rows.areInForce) return;
  if (dialect().hasConcurrentWrites) {
    const select = selectFrom(definition.source()).select('id').where(hasKeyAmong(definition, ids));
    await dialect().locking(select.orderBy('id')).execute();
  }
  if ((await countAmong(definition, ids, rows.changeable())) === ids.length) return;
  if ((await countAmong(definition, ids, rows.visible())) < ids.length)
    throw new RecordNotFound(`${humanize(model)} not found`);
  throw new SecurityViolation('change', model);
}

/** `hasMoved` is for rows that are new, or belong to other records than before. */
export async function demandWithinReach(
  model: string,
  definition: Definition,
  ids: readonly unknown[],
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
