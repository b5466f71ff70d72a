import { sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import { unrestricted } from '../../kernel/actor.ts';
import { translate } from '../../kernel/language/messages.ts';
import { RecordNotFound } from '../../kernel/not_found.ts';
import type { Definition } from '../definition.ts';
import { modelWords } from '../names.ts';
import { excludingWrittenRows } from '../query/conditions.ts';
import { bothOf, type Condition, selectFrom } from '../query/filter.ts';
import { forFewRows } from '../query/subqueries.ts';
import { SecurityViolation } from './field_checks.ts';

// The checks of the row rules and the scopes around a write. Both run in its transaction, which a refusal undoes.

async function countAmong(
  definition: Definition,
  ids: readonly unknown[],
  rule: Condition | undefined,
  written: readonly unknown[] = [],
): Promise<number> {
  if (!rule) return ids.length;
  const condition = forFewRows(true, () =>
    excludingWrittenRows(definition.table, written, rule.condition),
  );
  const row = await selectFrom(definition.source())
    .select(sql`count(*)`.as('count'))
    .where(definition.mapping.hasKeyAmong(ids))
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
  const { rows, scopes } = definition;
  if (!definition.isLimited) return;
  if (dialect().hasConcurrentWrites) {
    const select = selectFrom(definition.source())
      .select('id')
      .where(definition.mapping.hasKeyAmong(ids));
    await dialect().locking(select.orderBy('id')).execute();
  }
  const changeable = bothOf(scopes.limit, rows.areInForce ? rows.changeable() : undefined);
  if ((await countAmong(definition, ids, changeable)) === ids.length) return;
  if ((await countAmong(definition, ids, definition.limit)) < ids.length)
    throw new RecordNotFound(translate('{Model} not found', modelWords(definition)));
  throw new SecurityViolation('change', model);
}

/** For a write that the row rules have no say in. */
export function demandInScope(
  model: string,
  definition: Definition,
  ids: readonly unknown[],
): Promise<void> {
  return unrestricted(() => demandChangeable(model, definition, ids));
}

/** `hasMoved` is for rows that are new, or belong to other records than before. */
export async function demandWithinReach(
  model: string,
  definition: Definition,
  ids: readonly unknown[],
  hasMoved: boolean,
): Promise<void> {
  const { rows, scopes } = definition;
  const reach = bothOf(scopes.limit, rows.areInForce ? rows.writable() : undefined);
  if ((await countAmong(definition, ids, reach, hasMoved ? ids : [])) < ids.length)
    throw new SecurityViolation('save these values in', model);
}

export function movesRow({ fields }: Definition, changes: (column: string) => boolean): boolean {
  return [...fields].some(([name, { kind }]) => kind === 'belongsTo' && changes(`${name}_id`));
}
