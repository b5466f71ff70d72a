import type { Controller } from '../http/controller.ts';
import { readableOnAll } from '../model/access/field_checks.ts';
import type { AnyModel } from '../model/model.ts';
import type { Query } from '../model/query/query.ts';
import type { Orders } from '../model/relations/order.ts';

// An embedded list is shown on the page of the record that its rows belong to. Its usual action and
// view render it, and use this file to learn what should differ.

export interface Embedding {
  /** Whether users read the rows' text here, rather than following a link to each row. */
  showsFullText: boolean;
  /** The order that the record's association states. */
  orders: Orders;
}

const embeddings = new WeakMap<Controller, Embedding>();

export function embed(controller: Controller, embedding: Embedding): void {
  embeddings.set(controller, embedding);
}

export function embeddingOf(controller: Controller): Embedding | undefined {
  return embeddings.get(controller);
}

/** Orders the query as its association says, or else newest first, unless the app has given it an order or a limit. */
export function inEmbeddedOrder<R extends AnyModel>(
  query: Query<R>,
  { orders }: Embedding,
): Query<R> {
  const { definition, parts, isSlice } = query.selection;
  if (parts.orders.length > 0 || isSlice || !definition.hasKey) return query;
  if (orders.length > 0) return orders.reduce((sorted, term) => sorted.order(...term), query);
  // Auto-incremented ids follow the order of creation, and unlike `created_at` they have an index.
  if (definition.stamps.has('id') && definition.column('id').type === 'integer')
    return query.order('id', 'desc');
  return definition.hasTimestamps && readableOnAll(query.model, 'created_at')
    ? query.order('created_at', 'desc')
    : query;
}
