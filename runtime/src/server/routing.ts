import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { indexIslands } from '../assets/islands.ts';
import { useRoutes } from '../http/mounts.ts';
import { SetupError } from '../kernel/settings.ts';
import { indexViews } from '../rendering/lookup.ts';
import { handlerFor } from './dispatch.ts';
import type { Router } from './routes.ts';

/** The app's code behind a server's addresses. */
export interface Routing {
  router: Router;
  /** One for each row of the router's table. */
  handlers: ((request: FastifyRequest, reply: FastifyReply) => Promise<unknown>)[];
}

export async function routingFor(router: Router): Promise<Routing> {
  await indexViews();
  await indexIslands();
  useRoutes(router);
  return { router, handlers: router.table.map(handlerFor) };
}

export function addRoutes(server: FastifyInstance, routing: Routing): void {
  for (const [index, { method, path }] of routing.router.table.entries()) {
    try {
      server.route({
        method,
        url: path,
        handler: (request, reply) => routing.handlers[index]?.(request, reply),
      });
    } catch (error) {
      if (Object(error).code !== 'FST_ERR_DUPLICATED_ROUTE') throw error;
      throw new SetupError(
        `config/routes.ts has ${method} ${path}, which is routed already. Remove one of the two.`,
      );
    }
  }
}

function addressesOf({ table }: Router): string {
  return table.map(({ method, path, keepJson }) => `${method} ${path} ${keepJson}`).join('\n');
}

/** Puts reloaded code behind the same addresses, which spares building a server. Gives false if the addresses differ. */
export async function replaceRouter(routing: Routing, router: Router): Promise<boolean> {
  if (addressesOf(router) !== addressesOf(routing.router)) return false;
  Object.assign(routing, await routingFor(router));
  return true;
}
