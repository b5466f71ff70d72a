import { sql } from 'kysely';
import { db } from '../../database/connection.ts';
import { compareValues } from './groupings.ts';
import type { Selection } from './selection.ts';

export async function countBy(selection: Selection, name: string): Promise<Map<unknown, number>> {
  const column = selection.definition.column(name);
  if (column.type === 'json' || column.type === 'attachment')
    throw new TypeError(`${name} has the type ${column.type}, which countBy() cannot group by.`);
  const { rows } = await sql<{ value: unknown; count: unknown }>`
    select value, count(*) as count from ${selection.values(name)} as counted group by value order by value nulls last`.execute(
    db(),
  );
  // The database's own order of text depends on its collation.
  if (column.isText)
    rows.sort(({ value: one }, { value: other }) =>
      one === null || other === null
        ? Number(one === null) - Number(other === null)
        : compareValues(one, other),
    );
  return new Map(rows.map(({ value, count }) => [column.decode(value), Number(count)]));
}
