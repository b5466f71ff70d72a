import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { indexIslands } from '../assets/islands.ts';
import { useRoutes } from '../http/mounts.ts';
import { limits, SetupError, settings } from '../kernel/settings.ts';
import { definitionOf } from '../model/definition.ts';
import { indexViews } from '../rendering/lookup.ts';
import { handlerFor } from './dispatch.ts';
import type { Route, Router } from './routes.ts';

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

/** A form with a thousand rows can be larger than the default limit, so their scaffold's routes take more. */
function bodyLimitOf({ mounts }: Router, { controller }: Route): number {
  const hasRows = mounts.some(
    (mount) =>
      mount.controller === controller &&
      mount.resource &&
      definitionOf(mount.resource.model).inside.size > 0,
  );
  return settings.bodyLimit ?? limits().body * (hasRows ? 4 : 1);
}

export function addRoutes(server: FastifyInstance, routing: Routing): void {
  for (const [index, route] of routing.router.table.entries()) {
    const { method, path } = route;
    try {
      server.route({
        method,
        url: path,
        bodyLimit: bodyLimitOf(routing.router, route),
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

function addressesOf(router: Router): string {
  return router.table
    .map((route) => `${route.method} ${route.path} ${route.keepJson} ${bodyLimitOf(router, route)}`)
    .join('\n');
}

/** Puts reloaded code behind the same addresses, which spares building a server. Gives false if the addresses differ. */
export async function replaceRouter(routing: Routing, router: Router): Promise<boolean> {
  if (addressesOf(router) !== addressesOf(routing.router)) return false;
  Object.assign(routing, await routingFor(router));
  return true;
}
