import { definitionOf } from '../../model/definition.ts';
import type { RecordClass } from '../../model/record.ts';
import type { Route, Router } from '../../server/routes.ts';
import type { Parameter, Schema } from './document.ts';
import { keySchema } from './model_schemas.ts';

/** The key that a scaffold looks up by this parameter: its own record's, or its parent's. */
function scaffoldKey(before: string, name: string, { mounts }: Router): Schema | undefined {
  for (const { path, param, resource } of mounts) {
    if (!resource) continue;
    if (`${path}/` === before && name === param) return keySchema(resource.model, param);
    if (resource.parent && name === resource.parentKey && path.startsWith(`${before}:${name}/`))
      return keySchema(resource.parent, 'id');
  }
  return undefined;
}

/** An id that no scaffold explains could be any model's, so it is a number only if all models count theirs. */
function likelyKey(name: string, models: readonly RecordClass[]): Schema {
  const isNumber =
    /(^|_)id$/.test(name) &&
    models.every((model) => definitionOf(model).columns.get('id')?.type === 'integer');
  return isNumber ? { type: 'integer', minimum: 1 } : { type: 'string' };
}

/** The parameters in a route's path, for an action that does not declare them. */
export function pathParameters(
  { path }: Route,
  router: Router,
  models: readonly RecordClass[],
): Parameter[] {
  return [...path.matchAll(/:(\w+)/g)].map(({ 1: name = '', index }) => ({
    name,
    in: 'path',
    required: true,
    schema: scaffoldKey(path.slice(0, index), name, router) ?? likelyKey(name, models),
  }));
}
