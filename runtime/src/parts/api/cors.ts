import type { FastifyCorsOptions } from '@fastify/cors';
import type { FastifyRequest } from 'fastify';
import { SetupError } from '../../index.ts';

function allowedOrigins(): string[] {
  const entries = (process.env.CORS_ORIGINS ?? '')
    .split(',')
    .map((entry) => entry.trim())
    .filter(Boolean);
  return entries.map((entry) => {
    const url = URL.parse(entry);
    if (entry === '*') return entry;
    if (url?.host && !url.host.includes('*') && /^\/?$/.test(url.pathname))
      return `${url.protocol}//${url.host}`;
    throw new SetupError(
      `CORS_ORIGINS has "${entry}". It takes origins such as https://app.example, with commas between them, or *.`,
    );
  });
}

/**
 * Returns options for `@fastify/cors` that let pages on other origins call the paths under
 * `prefix`, without cookies. The environment variable `CORS_ORIGINS` lists the allowed origins,
 * separated by commas, or is `*`. By default no origin is allowed.
 *
 * @example
 * ```ts
 * import cors from '@fastify/cors';
 *
 * export default configureServer((server) => {
 *   server.register(cors, apiCors('/api'));
 * });
 * ```
 */
export function apiCors(prefix: string): {
  delegator(request: FastifyRequest): Promise<FastifyCorsOptions>;
} {
  const origins = allowedOrigins();
  const options: FastifyCorsOptions = {
    origin: origins.includes('*') ? '*' : origins,
    methods: ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'],
    exposedHeaders: ['ETag', 'Retry-After', 'Content-Disposition'],
    maxAge: 600,
  };
  return {
    delegator: async ({ url }) =>
      origins.length > 0 && url.startsWith(`${prefix}/`) ? options : { origin: false },
  };
}
