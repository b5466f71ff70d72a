import type { FastifyRequest } from 'fastify';
import { pendingMigrations } from '../../database/schema/migrator.ts';
import { HttpError } from '../../http/http_error.ts';
import { afresh } from '../../kernel/scope.ts';
import { scriptCommand } from '../../kernel/scripts.ts';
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

/** It asks on each request, because a generator or a rollback can run while the server does. */
export async function refuseWhileBehind(request: FastifyRequest): Promise<void> {
  const route = request.routeOptions.url;
  if (route === '/*' || route?.startsWith(`${PREFIX}/`)) return;
  // Outside the request's scope, to stay out of its log. If the database is down, the request finds that out itself.
  const names = await afresh({}, pendingMigrations).catch(() => []);
  if (names.length > 0) throw new PendingMigrations(names);
}
