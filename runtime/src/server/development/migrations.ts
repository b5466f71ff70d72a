import type { FastifyRequest } from 'fastify';
import { isTemporary } from '../../database/errors.ts';
import { pendingMigrations } from '../../database/schema/migrator.ts';
import { HttpError } from '../../http/http_error.ts';
import { afresh } from '../../kernel/scope.ts';
import { scriptCommand } from '../../kernel/scripts.ts';
import { ASSETS_ROUTE } from '../assets.ts';
import { PREFIX } from './paths.ts';

export class PendingMigrations extends HttpError {
  readonly names: readonly string[];

  constructor(names: readonly string[]) {
    super(
      503,
      `The database is behind, with ${names.join(', ')} still to run. Run: ${scriptCommand('db:migrate')}`,
    );
    this.names = names;
  }
}

/** Public files, assets, and the health check, which must not wait for a silent database. */
const OPEN_ROUTES = ['/*', ASSETS_ROUTE, '/up'];

/** If the database is down, a request that needs it finds that out itself. If it is busy, the request has now waited. */
function unlessBusy(error: unknown): string[] {
  if (isTemporary(error)) throw error;
  return [];
}

/** It asks on each request, because a generator or a rollback can run while the server does. */
export async function refuseWhileBehind(request: FastifyRequest): Promise<void> {
  const route = request.routeOptions.url ?? '';
  if (OPEN_ROUTES.includes(route) || route.startsWith(`${PREFIX}/`)) return;
  // Outside the request's scope, to stay out of its log.
  const names = await afresh({}, pendingMigrations).catch(unlessBusy);
  if (names.length > 0) throw new PendingMigrations(names);
}
