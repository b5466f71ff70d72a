import { existsSync } from 'node:fs';
import { type IncomingHttpHeaders, maxHeaderSize } from 'node:http';
import cookie from '@fastify/cookie';
import serveStatic from '@fastify/static';
import Fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import { HttpError } from '../http/http_error.ts';
import { translatable } from '../kernel/language/messages.ts';
import { log, withoutSecrets } from '../kernel/logging.ts';
import { appPath, environment, importModule, limits, SetupError } from '../kernel/settings.ts';
import { withoutPort } from '../kernel/text/ip_addresses.ts';
import { ASSETS_ROUTE, movedStylesheet, serveAssets } from './assets.ts';
import { parseBodies, parseForm } from './bodies.ts';
import { compressAnswers } from './compression.ts';
import { applyServerConfiguration } from './configuration.ts';
import { handleError } from './dispatch.ts';
import { announceDownloads } from './downloads.ts';
import { securityHeaders } from './headers.ts';
import { reportHealth } from './health.ts';
import { Router } from './routes.ts';
import { addRoutes, type Routing, routingFor } from './routing.ts';
import { compilersFactory } from './schemas.ts';

export async function loadRoutes(): Promise<Router> {
  const { default: router } = await importModule('config/routes');
  if (!(router instanceof Router))
    throw new SetupError(
      'config/routes.ts must have this default export: export default routes((r) => { … })',
    );
  return router;
}

/** Matches the addresses of a route's path. */
function patternOf(path: string): RegExp {
  const literal = path.replace(/[.+?^${}()|[\]\\]/g, '\\$&');
  return new RegExp(`^${literal.replace(/:\w+/g, '[^/]+').replace('*', '.*')}$`);
}

/** `/posts.json` is routed as `/posts`, unless public/ has a file of that name or a route keeps the ending. */
function withoutFormat(url: string, kept: readonly RegExp[]): string {
  const [, path, query = ''] = /^([^?]+)\.json(\?.*)?$/.exec(url) ?? [];
  return path &&
    !kept.some((pattern) => pattern.test(`${path}.json`)) &&
    (path.includes('..') || !existsSync(appPath('public', `${path}.json`)))
    ? path + query
    : url;
}

/** Any client can send X-Forwarded-For, so it counts only from the addresses or ranges in TRUST_PROXY. */
function trustedProxies(): string | false {
  const proxies = process.env.TRUST_PROXY;
  if (/^(\d+|true)$/.test(proxies ?? ''))
    throw new SetupError(
      'TRUST_PROXY takes the addresses or ranges of your proxies, such as 10.0.0.0/8 or loopback.',
    );
  return proxies || false;
}

/** Some proxies add the port to each address. Fastify would take that for a part of `request.ip`, and not know a trusted proxy. */
function dropForwardedPorts(headers: IncomingHttpHeaders): void {
  const hops = headers['x-forwarded-for']?.toString().split(',');
  if (hops) headers['x-forwarded-for'] = hops.map((hop) => withoutPort(hop.trim())).join(', ');
}

function isForFile({ routeOptions: { url } }: FastifyRequest): boolean {
  return url === '/*' || url === ASSETS_ROUTE;
}

/** The file server's refusals, such as for a folder or a range past the end, are no failures of the app. */
function fileError(error: unknown): unknown {
  const { status, headers } = Object(error);
  return status >= 400 && status < 500 ? new HttpError(status, undefined, headers) : error;
}

/** `gate` runs before every request but those for public files and assets, and can refuse it by throwing. */
export async function serverFor(
  routing: Routing,
  gate?: () => Promise<void>,
): Promise<FastifyInstance> {
  const headers = securityHeaders();
  const kept = routing.router.table
    .filter(({ keepJson }) => keepJson)
    .map(({ path }) => patternOf(path));
  const trustProxy = trustedProxies();
  const server = Fastify({
    bodyLimit: limits().body,
    trustProxy,
    rewriteUrl: ({ url = '/' }) => withoutFormat(url, kept),
    frameworkErrors: (error, request, reply) =>
      void handleError(routing.router, error, request, reply.headers(headers)),
    routerOptions: {
      ignoreTrailingSlash: true,
      maxParamLength: maxHeaderSize,
      querystringParser: parseForm,
    },
    schemaController: { compilersFactory },
  });
  server.register(cookie);
  server.addHook('onRequest', (request, reply, done) => {
    if (trustProxy) dropForwardedPorts(request.raw.headers);
    reply.headers(headers);
    done();
  });
  parseBodies(server);
  server.register(serveStatic, {
    root: appPath('public'),
    index: false,
    dotfiles: 'ignore',
    suppressWarning: true,
  });
  await serveAssets(server);

  if (gate)
    server.addHook('onRequest', async (request) => (isForFile(request) ? undefined : gate()));
  server.setErrorHandler((error, request, reply) =>
    handleError(routing.router, isForFile(request) ? fileError(error) : error, request, reply),
  );
  server.setNotFoundHandler(async (request, reply) => {
    const moved = movedStylesheet(request);
    if (moved) return reply.redirect(moved);
    await handleError(
      routing.router,
      new HttpError(404, translatable('There is no page at this address.')),
      request,
      reply,
    );
  });
  server.addHook('onResponse', (request, reply, done) => {
    const [url, status, ms] = [
      withoutSecrets(request.originalUrl),
      reply.statusCode,
      Math.round(reply.elapsedTime),
    ];
    log().info({ status, ms }, '%s %s %d in %d ms', request.method, url, status, ms);
    done();
  });

  await server.after();
  if (environment() === 'development')
    (await import('./development/tools.ts')).addDevelopmentTools(server);
  await applyServerConfiguration(server);
  // After the app's own hooks, so that they see the text of a page.
  compressAnswers(server);
  announceDownloads(server);
  server.get('/up', reportHealth);
  addRoutes(server, routing);
  return server;
}

export async function buildServer(router: Router): Promise<FastifyInstance> {
  return serverFor(await routingFor(router));
}
