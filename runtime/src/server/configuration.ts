import type { FastifyInstance } from 'fastify';
import { importModule, SetupError } from '../kernel/settings.ts';

type Configuration = (server: FastifyInstance) => unknown;

/** For config/server.ts. It gets Fastify before the routes are added, so its plugins and hooks apply to them. */
export function configureServer(configure: Configuration): Configuration {
  return configure;
}

export async function applyServerConfiguration(server: FastifyInstance): Promise<void> {
  const { default: configure = () => {} } = await importModule('config/server');
  if (typeof configure !== 'function')
    throw new SetupError(
      'config/server.ts lacks: export default configureServer((server) => { … })',
    );
  await configure(server);
  await server.after();
}
