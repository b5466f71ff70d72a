import { type SqlBool, sql } from 'kysely';
import { isMissingFromSchema } from '../../database/errors.ts';
import type { Row } from '../../database/rows.ts';
import { COUNTERS, reserveNumbers } from '../../database/schema/counters.ts';
import { scriptCommand } from '../../kernel/scripts.ts';
import { SetupError } from '../../kernel/settings.ts';
import type { Definition } from '../definition.ts';
import type { State } from '../state.ts';
import { addSlugs } from './slugs.ts';

// Gives `sequence` fields their numbers.

/** The columns within which a sequence counts: the others of its `uniqueTogether`, or else the tenant's. */
export function numberedWithin(definition: Definition, name: string): string[] {
  if (definition.column(name).options.unique) return [];
  const set = definition.uniques.find((columns) => columns.includes(name));
  return (
    set?.filter((each) => each !== name) ?? (definition.tenant ? [definition.tenant.column] : [])
  );
}

/** Whether a save will give the field a number: it has none yet, or the record moves to another group. */
export function awaitsNumber(state: State, name: string): boolean {
  const { definition, row } = state;
  if (!definition.sequences.includes(name)) return false;
  if (state.read(name) === null) return true;
  const moves = numberedWithin(definition, name).some((each) => state.hasChanged(each));
  return !!row && moves && !state.hasChanged(name);
}

function reserve(
  definition: Definition,
  name: string,
  group: readonly [column: string, value: unknown][],
  count: number,
): Promise<number> {
  const { mapping } = definition;
  const tests = group.map(([column, value]) => {
    const stored = sql.id(mapping.columnOf(column));
    return value === null ? sql`${stored} is null` : sql`${stored} = ${value}`;
  });
  const key = JSON.stringify(group.map(([, value]) => value));
  const condition = sql<SqlBool>`${sql.join([sql`1 = 1`, ...tests], sql` and `)}`;
  const place = { table: mapping.name, column: mapping.columnOf(name) };
  return reserveNumbers(place, { key, condition }, count).catch((error: unknown) => {
    if (!isMissingFromSchema(error) || !String(error).includes(COUNTERS)) throw error;
    throw new SetupError(
      `${place.table}.${place.column} is a sequence, but no migration has given its column the option sequence. Add such a migration, and run: ${scriptCommand('db:migrate')}`,
    );
  });
}

/**
 * The columns to write for each record, with the numbers and slugs that they await. The records
 * stay as they are, so that they keep no number after a rollback. It runs in the write's transaction.
 */
export async function numberedChanges(
  definition: Definition,
  states: readonly State[],
): Promise<Map<State, Row>> {
  const changes = new Map(states.map((state) => [state, state.changes()]));
  for (const name of definition.sequences) {
    const within = numberedWithin(definition, name);
    const groups = new Map<string, { group: [string, unknown][]; rows: Row[] }>();
    for (const [state, row] of changes) {
      if (!awaitsNumber(state, name)) continue;
      const group = within.map((each): [string, unknown] => [
        each,
        definition.column(each).encode(state.read(each)),
      ]);
      const known = groups.get(JSON.stringify(group)) ?? { group, rows: [] };
      groups.set(JSON.stringify(group), known);
      known.rows.push(row);
    }
    // In one order, so that two transactions cannot each wait for a counter that the other holds.
    for (const [, { group, rows }] of [...groups].sort(([one], [other]) =>
      one < other ? -1 : 1,
    )) {
      const last = await reserve(definition, name, group, rows.length);
      for (const [index, row] of rows.entries()) row[name] = last - rows.length + index + 1;
    }
  }
  await addSlugs(definition, changes);
  return changes;
}
