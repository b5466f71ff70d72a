// The process that `npm run dev` starts. It owns the port and runs none of the app's code, so it can hold
// requests during a reload or a restart, and explain a failure.
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { loadEnvFile } from '../kernel/env_file.ts';
import {
  type Address,
  cannotListen,
  listenAddress,
  originOf,
  stopRequested,
} from '../kernel/serving.ts';
import { SetupError, shutdownWait } from '../kernel/settings.ts';
import { Upstream } from './app_process.ts';
import { OpenPages } from './browser.ts';
import { forward, forwardUpgrade } from './forwarding.ts';
import { Reloader } from './reloader.ts';

/** Listens on each address of localhost, as Fastify does. Only the first has to work. Gives the port. */
async function listen(address: Address, newServer: () => Server): Promise<number> {
  const open = async (host: string, port: number): Promise<number> => {
    const server = newServer().listen(port, host);
    await once(server, 'listening');
    return Object(server.address()).port;
  };
  try {
    const [first, ...others] = await lookup(address.host, { all: true });
    const port = await open(first?.address ?? address.host, address.port);
    if (address.host === 'localhost')
      await Promise.allSettled(others.map((other) => open(other.address, port)));
    return port;
  } catch (error) {
    throw error instanceof Error ? cannotListen(address, error) : error;
  }
}

function nodeFlagsIn(flags: readonly string[]): string[] {
  const unknown = flags.find((flag) => !/^--(inspect(=.+)?|wait-for-migrations)$/.test(flag));
  if (unknown) throw new SetupError(`dev has no flag "${unknown}". It takes: --inspect[=PORT].`);
  return flags.filter((flag) => flag.startsWith('--inspect'));
}

/** Serves the app until SIGINT or SIGTERM, and reloads its code when that changes. */
export async function develop(flags: readonly string[]): Promise<void> {
  const launch = { env: { ...process.env }, nodeFlags: nodeFlagsIn(flags) };
  loadEnvFile();
  const address = listenAddress();
  // A wrong value is named now, and not at the first reload.
  shutdownWait();
  const reloader = new Reloader(launch, () => pages.announce());
  const pages: OpenPages = new OpenPages(() => reloader.version);
  process.on('exit', () => reloader.kill());

  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    if (pages.answers(request, response)) return;
    const outcome = await reloader.current();
    if (response.destroyed) return;
    if (!(outcome instanceof Upstream))
      return pages.sendFailure(request, response, 500, outcome.failure);
    try {
      await forward(request, response, outcome, pages.scriptFor(request));
    } catch {
      if (response.headersSent) response.destroy();
      else
        pages.sendFailure(
          request,
          response,
          502,
          "The app's process ended before it answered. The terminal may say why.",
        );
    }
  };
  const upgrade = async (request: IncomingMessage, client: Duplex, head: Buffer): Promise<void> => {
    client.on('error', () => {});
    const outcome = await reloader.current();
    if (outcome instanceof Upstream) forwardUpgrade(request, client, head, outcome);
    else client.destroy();
  };
  const servers: Server[] = [];
  const newServer = (): Server => {
    // The limits are Fastify's, so that a slow upload works as it does in production.
    const server = createServer({ requestTimeout: 0, keepAliveTimeout: 72_000 }, answer);
    servers.push(server.on('upgrade', upgrade));
    return server;
  };

  const stopped = stopRequested();
  try {
    const origin = originOf({ ...address, port: await listen(address, newServer) });
    await Promise.race([
      stopped,
      reloader.start(origin).then(() => console.log(`Listening on ${origin}`)),
    ]);
    await stopped;
    console.log('Shutting down');
    // npm passes the first Ctrl-C on at once. A later one is from a user who does not want to wait.
    setTimeout(() => process.on('SIGINT', () => process.exit(1)), 500).unref();
    setTimeout(
      console.log,
      2000,
      'Waiting for the app to finish its work. Ctrl-C stops at once.',
    ).unref();
  } finally {
    for (const server of servers) server.close();
    pages.close();
    await reloader.stop();
    for (const server of servers) server.closeAllConnections();
  }
}
