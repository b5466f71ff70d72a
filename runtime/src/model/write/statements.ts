import { type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';
import { v7 as timeOrderedUuid } from 'uuid';
import { db, dialect } from '../../database/connection.ts';
import { noteRefusal } from '../../database/errors.ts';
import type { Row } from '../../database/rows.ts';
import type { Definition } from '../definition.ts';
import { selectFrom } from '../query/filter.ts';
import { hasKeyAmong } from '../table/keys.ts';
import type { Fit } from '../table/mapping.ts';

// The statements that write a model's rows, under whichever names its table has.

/** The timestamps of a write, as the table spells them. */
export function stampsFor(definition: Definition, names: readonly string[], now = new Date()): Row {
  return definition.hasTimestamps
    ? Object.fromEntries(names.map((name) => [name, definition.column(name).encode(now)]))
    : {};
}

/** Always later than before, so that `updated_at` tells two writes within a millisecond apart. */
export function nextStamp(before: unknown): string {
  return new Date(Math.max(Date.now(), Number(before) + 1)).toISOString();
}

async function run(statement: RawBuilder<Row>): Promise<{ rows: Row[]; numAffectedRows?: bigint }> {
  return statement.execute(db()).catch(noteRefusal);
}

/** Gives their ids. What one of them leaves out, the database fills. */
export async function insertRows(
  definition: Definition,
  given: readonly Row[],
): Promise<unknown[]> {
  const { table, fit } = definition;
  const stamps = stampsFor(definition, ['created_at', 'updated_at']);
  const key = definition.fields.has('id') ? definition.column('id') : undefined;
  const makesKey = key?.type === 'uuid' && !key.options.databaseDefault;
  // Neighbours with the same columns share a statement, so the rows keep their order.
  const batches: Row[][] = [];
  let last = '';
  for (const each of given) {
    const row: Row = {
      ...each,
      ...Object.fromEntries(Object.entries(stamps).filter(([name]) => !each[name])),
      // Version 7 starts with the time, so lists keep the order of creation and an index grows at its end.
      ...(makesKey && { id: each.id ?? timeOrderedUuid() }),
    };
    const shape = String(Object.keys(row));
    if (shape === last && shape !== '') batches.at(-1)?.push(row);
    else batches.push([row]);
    last = shape;
  }
  const ids: unknown[] = [];
  for (const rows of batches) {
    const names = Object.keys(rows[0] ?? {});
    const columns = sql.join(names.map((name) => sql.id(fit?.nameOf(name) ?? name)));
    const values = sql.join(rows.map((row) => sql`(${sql.join(names.map((name) => row[name]))})`));
    const overriding = names.includes('id') ? dialect().overridingKey : sql``;
    const content =
      names.length > 0 ? sql`(${columns}) ${overriding} values ${values}` : sql`default values`;
    const stored = await run(
      sql`insert into ${sql.id(fit?.table ?? table)} ${content} returning ${fit?.id() ?? sql`id`} as id`,
    );
    for (const { id } of stored.rows) ids.push(id);
  }
  return ids;
}

/** A condition in the model's names, for a statement on the table itself. */
export function targeting(
  definition: Definition,
  condition: Expression<SqlBool>,
): RawBuilder<unknown> {
  const { fit } = definition;
  if (!fit) return sql`${condition}`;
  return sql`${fit.ownKey()} in (select ${sql.join(fit.keyIn(definition.table))} from ${selectFrom(definition.source()).selectAll().where(condition)} as ${sql.id(definition.table)})`;
}

function updating(
  definition: Definition,
  changes: Row,
  condition: Expression<SqlBool>,
): RawBuilder<Row> {
  const { table, fit } = definition;
  const assignments = Object.entries(changes).map(
    ([name, value]) => sql`${sql.id(fit?.nameOf(name) ?? name)} = ${value}`,
  );
  return sql`update ${sql.id(fit?.table ?? table)} set ${sql.join(assignments)} where ${targeting(definition, condition)}`;
}

export async function updateRows(
  definition: Definition,
  changes: Row,
  condition: Expression<SqlBool>,
): Promise<number> {
  return Number((await run(updating(definition, changes, condition))).numAffectedRows);
}

/** Gives each of the rows the changes at its place, in one statement. */
export function updateEach(
  definition: Definition,
  ids: readonly unknown[],
  changes: readonly Row[],
): Promise<number> {
  const values = [...new Set(changes.flatMap(Object.keys))].map((name) => {
    const cases = changes.flatMap((row, index) =>
      name in row ? sql`when ${ids[index]} then ${row[name]}` : [],
    );
    return [name, sql`case id ${sql.join(cases, sql` `)} else ${sql.id(name)} end`];
  });
  return updateRows(definition, Object.fromEntries(values), hasKeyAmong(definition, ids));
}

/** Gives the id that the row has afterwards, which is another if a part of its key has changed. */
export async function updateFitted(
  definition: Definition,
  fit: Fit,
  id: unknown,
  changes: Row,
): Promise<unknown> {
  const { rows } = await run(
    sql`${updating(definition, changes, hasKeyAmong(definition, [id]))} returning ${fit.id()} as id`,
  );
  return rows[0]?.id;
}

export async function deleteRows(
  definition: Definition,
  condition: Expression<SqlBool>,
): Promise<number> {
  const { table, fit } = definition;
  const where = targeting(definition, condition);
  return Number(
    (await run(sql`delete from ${sql.id(fit?.table ?? table)} where ${where}`)).numAffectedRows,
  );
}

/** The row as it is now, whoever may see it. It stays locked until the transaction ends. */
export function lockedRow(definition: Definition, id: unknown): Promise<Row | undefined> {
  const select = selectFrom(definition.source())
    .selectAll()
    .where(hasKeyAmong(definition, [id]));
  return dialect().locking(select).executeTakeFirst();
}
