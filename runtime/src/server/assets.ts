import serveStatic from '@fastify/static';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { ASSETS_PATH } from '../assets/entries.ts';
import { bundles, prepareAssets } from '../assets/manifest.ts';
import { buildAsset, releaseBundler } from '../assets/on_demand.ts';

export const ASSETS_ROUTE = `${ASSETS_PATH}/*`;

/** Development builds a new server when the routes change, and those share the bundler. Only the newest releases it. */
let servers = 0;

function serveOnDemand(server: FastifyInstance): void {
  server.get<{ Params: { '*': string } }>(ASSETS_ROUTE, async (request, reply) => {
    const asset = await buildAsset(request.params['*']);
    if (!asset) reply.callNotFound();
    else
      reply
        .code(asset.status)
        .type(asset.type)
        .header('cache-control', 'no-store')
        .send(asset.body);
    return reply;
  });
  const number = ++servers;
  server.addHook('onClose', async () => {
    if (number === servers) await releaseBundler();
  });
}

export async function serveAssets(server: FastifyInstance): Promise<void> {
  const root = await prepareAssets();
  if (!root) return serveOnDemand(server);
  server.register(serveStatic, {
    root,
    prefix: ASSETS_PATH,
    index: false,
    preCompressed: true,
    immutable: true,
    maxAge: '365d',
    decorateReply: false,
    suppressWarning: true,
  });
}

/** The plain layout and hand-written ones link /application.css. Where public/ has none, this gives the URL of the app's. */
export function movedStylesheet({ method, url }: FastifyRequest): string | undefined {
  if (!['GET', 'HEAD'].includes(method) || url.split('?', 1)[0] !== '/application.css')
    return undefined;
  return bundles().get('application')?.stylesheets.at(-1);
}
