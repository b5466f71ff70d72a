import { idsIn } from '../model/access.ts';
import { definitionOf, targetOf } from '../model/definition.ts';
import type { Model, ModelClass } from '../model/model.ts';
import { Query } from '../model/query.ts';
import { currentController } from './controller.ts';

/** `?filter[author_id]=3` or `?filter[tag_ids]=2`: the part of a list that has to do with one record. */
export interface Narrowing {
  field: string;
  /** As in JSON: `author_id` or `tag_ids`. */
  key: string;
  id: number;
}

export function keyOf(model: ModelClass, field: string): string {
  const definition = definitionOf(model);
  return definition.links.get(field)?.idsName ?? definition.columnName(field);
}

export function narrowingParameter(key: string): string {
  return `filter[${key}]`;
}

/** What the request's query string asks for. A value that is no id matches nothing. */
export function narrowingsOf(model: ModelClass): Narrowing[] {
  const { shown, fields, hasReferences } = definitionOf(model);
  const query: Record<string, unknown> = Object(currentController().request.query);
  return (hasReferences ? shown : []).flatMap((field) => {
    const key = keyOf(model, field);
    const value = fields.get(field)?.kind === 'column' ? undefined : query[narrowingParameter(key)];
    return value ? { field, key, id: idsIn(value)?.[0] ?? 0 } : [];
  });
}

export function narrow<R extends Model>(query: Query<R>, { field, key, id }: Narrowing): Query<R> {
  const link = definitionOf(query.model).links.get(field);
  return link
    ? query.whereEqual(field, new Query(targetOf(link)).where({ id }))
    : query.whereEqual(key, id);
}
