import type { FastifyInstance } from 'fastify';
import { importModule, SetupError } from '../kernel/settings.ts';

type Configuration = (server: FastifyInstance) => unknown;

/**
 * Declares the default export of `config/server.ts`, where you add Fastify plugins and hooks. Your
 * function receives the Fastify instance before the routes are added, so what you register applies
 * to all of them. It can be async.
 *
 * @example
 * ```ts
 * export default configureServer((server) => {
 *   server.addHook('onSend', async (_request, reply) => {
 *     reply.header('x-robots-tag', 'noindex');
 *   });
 * });
 * ```
 */
export function configureServer(configure: Configuration): Configuration {
  return configure;
}

export async function applyServerConfiguration(server: FastifyInstance): Promise<void> {
  const { default: configure = () => {} } = await importModule('config/server');
  if (typeof configure !== 'function')
    throw new SetupError(
      'config/server.ts must have this default export: export default configureServer((server) => { … })',
    );
  await configure(server);
  await server.after();
}
