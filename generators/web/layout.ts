import type { Layout } from '../core/layout.ts';
import { appliedMigrations } from './database.ts';
import { reservedClassName } from './reserved.ts';

export const MODELS = 'app/models';
export const MIGRATIONS = 'db/migrate';

export const ROUTES = 'config/routes.ts';

const RESOURCE_PAGES = ['', '/search', '/new', '/:id', '/:id/edit', '/:id/destroy'];
const VERBS = ['get', 'post', 'put', 'patch', 'delete'];

/** Mirrors the runtime's Router. Parameters lose their names, since `/:id` and `/:slug` would clash. */
function claims(method: string, typedPath: string): string[] {
  const path = typedPath.replace(/:\w+/g, ':id').replace(/(.)\/$/, '$1');
  if (method === 'resources') {
    const changes = [
      `POST ${path}`,
      `POST ${path}/:id/destroy`,
      ...VERBS.slice(1).flatMap((verb) => claims(verb, `${path}/:id`)),
    ];
    return [...RESOURCE_PAGES.map((page) => `GET ${path}${page}`), ...changes];
  }
  return VERBS.includes(method) ? [`${method.toUpperCase()} ${path}`] : [];
}

export const webLayout: Layout = {
  description: 'a railsish app',
  creator: 'app',
  scope: 'web',
  classes: { folder: 'app', reserved: reservedClassName },
  routes: { file: ROUTES, place: { call: 'routes' }, claims },
  migrations: {
    folder: MIGRATIONS,
    applied: appliedMigrations,
    rollbackCommand: (migration) => `npm run db:rollback -- ${migration}`,
  },
  relies: (importer, path) => importer.startsWith(`${MODELS}/`) && path.startsWith(`${MODELS}/`),
};
