import { type Compilable, CompiledQuery, type QueryResult } from 'kysely';
import { connected, db, engine, type Hints, type Row } from './connection.ts';

const MOST_SHAPES = 1000;
const compiled = new Map<string, string>();

/**
 * Runs a statement. Building its SQL takes longer than SQLite takes to answer it, so that is done once
 * for each `shape`. The shape must say all that the SQL depends on, and `values` be its parameters in order.
 */
export function runStatement(
  shape: string | undefined,
  values: readonly unknown[],
  build: () => Compilable,
  hints: Hints,
): QueryResult<Row> | Promise<QueryResult<Row>> {
  if (shape === undefined) return db().executeQuery<Row>(build().compile());
  const key = engine() + shape;
  let text = compiled.get(key);
  if (!text) {
    if (compiled.size >= MOST_SHAPES) compiled.clear();
    text = build().compile().sql;
    compiled.set(key, text);
  }
  return (
    connected().runAtOnce?.(text, values, hints) ??
    db().executeQuery<Row>(CompiledQuery.raw(text, [...values]))
  );
}
