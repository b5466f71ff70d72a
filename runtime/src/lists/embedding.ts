import type { Controller } from '../http/controller.ts';
import { readableOnAll } from '../model/access/field_checks.ts';
import type { AnyModel } from '../model/model.ts';
import type { Query } from '../model/query/query.ts';

// A list on the page of the record that its rows belong to. Its own action and view make it, and ask here what differs.

export interface Embedding {
  /** Whether this page is where its rows are read, rather than picked by their names. */
  showsFullText: boolean;
}

const embeddings = new WeakMap<Controller, Embedding>();

export function embed(controller: Controller, embedding: Embedding): void {
  embeddings.set(controller, embedding);
}

export function embeddingOf(controller: Controller): Embedding | undefined {
  return embeddings.get(controller);
}

/** An order or a limit that the app has given the query stays. */
export function newestFirst<R extends AnyModel>(query: Query<R>): Query<R> {
  const { definition, parts, isSlice } = query.selection;
  if (parts.orders.length > 0 || isSlice || !definition.hasKey) return query;
  // Ids that count upwards tell the age too, and unlike `created_at` they have an index.
  if (definition.stamps.has('id') && definition.column('id').type === 'integer')
    return query.order('id', 'desc');
  return definition.hasTimestamps && readableOnAll(query.model, 'created_at')
    ? query.order('created_at', 'desc')
    : query;
}
