import { type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';
import { v7 as timeOrderedUuid } from 'uuid';
import { db, dialect } from '../../database/connection.ts';
import { noteRefusal } from '../../database/errors.ts';
import type { Row } from '../../database/rows.ts';
import type { Definition } from '../definition.ts';
import { selectFrom } from '../query/filter.ts';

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
  const { mapping } = definition;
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
    const columns = sql.join(names.map((name) => sql.id(mapping.columnOf(name))));
    const values = sql.join(rows.map((row) => sql`(${sql.join(names.map((name) => row[name]))})`));
    const overriding = names.includes('id') ? dialect().overridingKey : sql``;
    const content =
      names.length > 0 ? sql`(${columns}) ${overriding} values ${values}` : sql`default values`;
    const stored = await run(
      sql`insert into ${sql.id(mapping.name)} ${content} returning ${mapping.id()} as id`,
    );
    for (const { id } of stored.rows) ids.push(id);
  }
  return ids;
}

function updating(
  { mapping }: Definition,
  changes: Row,
  condition: Expression<SqlBool>,
): RawBuilder<Row> {
  const assignments = Object.entries(changes).map(
    ([name, value]) => sql`${sql.id(mapping.columnOf(name))} = ${value}`,
  );
  return sql`update ${sql.id(mapping.name)} set ${sql.join(assignments)} where ${mapping.targeting(condition)}`;
}

export async function updateRows(
  definition: Definition,
  changes: Row,
  condition: Expression<SqlBool>,
): Promise<number> {
  return Number((await run(updating(definition, changes, condition))).numAffectedRows);
}

/** Gives the id that the row has afterwards, which is another if a part of its key has changed. */
export async function updateRow(
  definition: Definition,
  id: unknown,
  changes: Row,
): Promise<unknown> {
  const { mapping } = definition;
  const update = updating(definition, changes, mapping.hasKeyAmong([id]));
  return (await run(sql`${update} returning ${mapping.id()} as id`)).rows[0]?.id;
}

/** For a table of the app's own: gives each row its own changes in one statement, and returns the rows. */
export async function updateEach(
  definition: Definition,
  changesById: ReadonlyMap<unknown, Row>,
  condition: Expression<SqlBool>,
): Promise<Row[]> {
  const all = [...changesById];
  const values = [...new Set(all.flatMap(([, row]) => Object.keys(row)))].map((name) => {
    const cases = all.flatMap(([id, row]) =>
      name in row ? sql`when ${id} then ${row[name]}` : [],
    );
    return [name, sql`case id ${sql.join(cases, sql` `)} else ${sql.id(name)} end`];
  });
  const changes = all.length === 1 ? (all[0]?.[1] ?? {}) : Object.fromEntries(values);
  return (await run(sql`${updating(definition, changes, condition)} returning *`)).rows;
}

export async function deleteRows(
  { mapping }: Definition,
  condition: Expression<SqlBool>,
): Promise<number> {
  const statement = sql<Row>`delete from ${sql.id(mapping.name)} where ${mapping.targeting(condition)}`;
  return Number((await run(statement)).numAffectedRows);
}

/** The rows as they are now, whoever may see them, by the text of their ids. They stay locked until the transaction ends. */
export async function lockedRows(
  definition: Definition,
  ids: readonly unknown[],
): Promise<Map<string, Row>> {
  if (ids.length === 0) return new Map();
  const select = selectFrom(definition.source())
    .selectAll()
    .where(definition.mapping.hasKeyAmong(ids));
  const rows = await dialect().locking(select.orderBy('id')).execute();
  return new Map(rows.map((row) => [String(row.id), row]));
}

export async function lockedRow(definition: Definition, id: unknown): Promise<Row | undefined> {
  return (await lockedRows(definition, [id])).values().next().value;
}
