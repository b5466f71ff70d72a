import type { Layout } from '../core/actions/layout.ts';
import { packageManagerOf } from '../core/packages/managers.ts';
import { appliedMigrations } from './database.ts';
import { reservedClassName } from './reserved.ts';
import { claims, claimsUnder, ROUTES } from './routes.ts';

export const MODELS = 'app/models';
export const MIGRATIONS = 'db/migrate';

export const webLayout: Layout = {
  description: 'a railsish app',
  creator: 'app',
  scope: 'web',
  classes: { folder: 'app', reserved: reservedClassName },
  routes: { file: ROUTES, place: { call: 'routes' }, claims, claimsUnder },
  runtime: { folder: 'lib/railsish', importName: '#railsish' },
  migrations: {
    folder: MIGRATIONS,
    applied: appliedMigrations,
    rollbackCommand: (migration, root) => {
      const manager = packageManagerOf(root);
      return `${manager} run db:rollback ${manager === 'npm' ? '-- ' : ''}${migration}`;
    },
  },
  relies: (importer, path) => importer.startsWith(`${MODELS}/`) && path.startsWith(`${MODELS}/`),
};
