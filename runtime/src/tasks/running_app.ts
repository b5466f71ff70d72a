import type { FastifyInstance } from 'fastify';
import { loadModels, shutdown } from '../boot.ts';
import { partServices, type RunningService, type ServiceHost } from '../kernel/lifecycle.ts';
import { log } from '../kernel/logging.ts';
import { type Address, cannotListen } from '../kernel/serving.ts';
import { shutdownWait } from '../kernel/settings.ts';
import { smtpUrl } from '../mail/smtp.ts';
import { type Routing, replaceRouter, routingFor } from '../server/routing.ts';
import { loadRoutes, serverFor } from '../server/server.ts';
import { store } from '../storage/choice.ts';

/** Gives false if one of them has code that could not be stopped. */
export async function stopAll(running: readonly RunningService[]): Promise<boolean> {
  const results = running.map(async (service) => {
    try {
      return await service.stop();
    } catch (err) {
      log().error({ err }, 'A service failed to stop');
      process.exitCode = 1;
      return false;
    }
  });
  return !(await Promise.all(results)).includes(false);
}

/** Code that a service could not stop must not go on, since another instance may take over its work. */
export async function leave(): Promise<never> {
  await Promise.race([shutdown(), new Promise((resolve) => setTimeout(resolve, 1000))]);
  process.exit();
}

function besideServer(): ServiceHost {
  return { isAlone: false, shutdownMs: shutdownWait() * 1000 };
}

/** The web server of a booted app, and the services that run beside it. */
export class RunningApp {
  readonly server: FastifyInstance;
  readonly #routing: Routing;
  readonly #running: RunningService[] = [];
  #servicesEnded = Promise.resolve(true);

  private constructor(server: FastifyInstance, routing: Routing) {
    this.server = server;
    this.#routing = routing;
  }

  /** Loads the app and checks its settings. `gate` is as for `serverFor`. It gives `earlier` if that can serve the same routes. */
  static async prepare(gate?: () => Promise<void>, earlier?: RunningApp): Promise<RunningApp> {
    await loadModels();
    // A mistake in these addresses is named now, and not at the first upload or mail.
    await store();
    smtpUrl();
    for (const service of partServices().values()) await service.check?.(besideServer());
    const router = await loadRoutes();
    if (earlier && (await replaceRouter(earlier.#routing, router))) return earlier;
    const routing = await routingFor(router);
    return new RunningApp(await serverFor(routing, gate), routing);
  }

  /** Gives the port, which the system chooses if the address has 0. */
  async listen(address: Address): Promise<number> {
    const origin = await this.server.listen({ ...address }).catch((error: Error) => {
      throw cannotListen(address, error);
    });
    return Number(new URL(origin).port || 80);
  }

  async startServices(): Promise<void> {
    for (const service of partServices().values()) {
      const started = await service.start(besideServer());
      if (started) this.#running.push(started);
    }
  }

  stopServices(): Promise<boolean> {
    const ended = [this.#servicesEnded, stopAll(this.#running.splice(0))];
    this.#servicesEnded = Promise.all(ended).then((each) => !each.includes(false));
    return this.#servicesEnded;
  }

  /** Lets running requests and jobs finish. Gives false if a service has code that could not be stopped. */
  async stop(): Promise<boolean> {
    const servicesEnded = this.stopServices();
    const { server } = this.server;
    const sweep = setInterval(() => server.closeIdleConnections(), 100);
    const deadline = setTimeout(() => server.closeAllConnections(), shutdownWait() * 1000);
    try {
      await this.server.close();
    } finally {
      clearInterval(sweep);
      clearTimeout(deadline);
    }
    return servicesEnded;
  }
}
