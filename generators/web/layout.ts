import { join } from 'node:path';
import type { Layout } from '../core/layout.ts';
import { readIfFile } from '../core/tree.ts';
import { appliedMigrations } from './database.ts';
import { reservedClassName } from './reserved.ts';

export const MODELS = 'app/models';
export const MIGRATIONS = 'db/migrate';

const VERBS = ['get', 'post', 'put', 'patch', 'delete'];

/** Mirrors the runtime's Router. Parameters lose their names, since `/:id` and `/:slug` would clash. */
function claims(method: string, typedPath: string): string[] {
  const path = typedPath.replace(/:\w+/g, ':id').replace(/(.)\/$/, '$1');
  return VERBS.includes(method) ? [`${method.toUpperCase()} ${path}`] : [];
}

export const webLayout: Layout = {
  description: 'a railsish app',
  creator: 'app',
  isRoot: (folder) =>
    readIfFile(join(folder, '.yo-rc.json'))?.includes('"generator-railsish"') ?? false,
  classes: { folder: 'app', reserved: reservedClassName },
  routes: { file: 'config/routes.ts', place: { call: 'routes' }, claims },
  migrations: {
    folder: MIGRATIONS,
    applied: appliedMigrations,
    rollbackCommand: (migration) => `npm run db:rollback -- ${migration}`,
  },
  relies: (importer, path) => importer.startsWith(`${MODELS}/`) && path.startsWith(`${MODELS}/`),
};
