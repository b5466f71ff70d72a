import { type Compilable, CompiledQuery, type QueryResult } from 'kysely';
import { db, dialect } from './connection.ts';
import { markAsRepeated } from './repeated.ts';
import type { Row } from './rows.ts';

const MOST_SHAPES = 1000;
const compiled = new Map<string, CompiledQuery>();

/**
 * Runs a statement. Building its SQL takes longer than SQLite takes to answer it, so that is done once
 * for each `shape`. The shape must say all that the SQL depends on, and `values` be its parameters in order.
 * PostgreSQL keeps it prepared only if it `hasOnePlan`: a plan for the average owner reads the whole table for a rare one.
 */
export function runStatement(
  shape: string | undefined,
  values: readonly unknown[],
  build: () => Compilable,
  hasOnePlan = true,
): Promise<QueryResult<Row>> {
  if (shape === undefined) return db().executeQuery<Row>(build().compile());
  const key = dialect().name + shape;
  let statement = compiled.get(key);
  if (!statement) {
    if (compiled.size >= MOST_SHAPES) compiled.clear();
    statement = CompiledQuery.raw(build().compile().sql);
    compiled.set(key, statement);
    if (hasOnePlan) markAsRepeated(statement.sql);
  }
  const { sql, query, queryId } = statement;
  const executor = db().getExecutor();
  return executor.executeQuery<Row>({ sql, query, queryId, parameters: values });
}
