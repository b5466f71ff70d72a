// The process that runs the app under the development server. It stays, with the runtime and the
// database connections, while versions of the app's code come and go.
import type { IncomingMessage } from 'node:http';
import { inspect } from 'node:util';
import { bootParts, databaseUrl, loadConfiguration, loadModels, shutdown } from '../boot.ts';
import { connect, reach } from '../database/connect.ts';
import { loadEnvFile } from '../kernel/env_file.ts';
import { log } from '../kernel/logging.ts';
import { useReloadedCode } from '../kernel/reloaded_code.ts';
import { stopRequested } from '../kernel/serving.ts';
import { environment, SetupError, settings } from '../kernel/settings.ts';
import { assertProductionSettings } from '../tasks/production.ts';
import { leave, RunningApp } from '../tasks/running_app.ts';
import { migrationGate } from '../tasks/serve.ts';
import { Evaluation } from './evaluation.ts';
import { CLIENT_HEADER, type Loaded, type Order } from './protocol.ts';

const MISTAKES = [ReferenceError, SyntaxError, TypeError, SetupError];

function restoreClientAddress({ headers, socket }: IncomingMessage): void {
  const value = headers[CLIENT_HEADER];
  delete headers[CLIENT_HEADER];
  Object.defineProperty(socket, 'remoteAddress', { value, configurable: true });
}

function describeFailure(error: unknown): Loaded {
  const stack = error instanceof Error ? error.stack : undefined;
  return {
    failure: error instanceof SetupError ? error.message : (stack ?? inspect(error)),
    isMistake: MISTAKES.some((kind) => error instanceof kind),
  };
}

class Host {
  readonly #useLoader: () => Promise<void>;
  /** By port. An older one stays until its last request is answered. */
  readonly #apps = new Map<number, RunningApp>();
  readonly #stopping = new Set<Promise<unknown>>();
  #code: Evaluation | undefined;
  #connectedTo: string | undefined;
  #hasRunaways = false;

  constructor(useLoader: () => Promise<void>) {
    this.#useLoader = useLoader;
  }

  async obey(order: Order): Promise<void> {
    if (order.kind === 'load') {
      const loaded = await this.#load(order).catch(describeFailure);
      if (process.connected) process.send?.(loaded);
    } else if (order.kind === 'close') this.#close(order.port);
    else {
      this.#code?.clearIntervals();
      for (const app of this.#apps.values()) app.stopServices();
    }
  }

  async stop(): Promise<never> {
    for (const port of this.#apps.keys()) this.#close(port);
    await Promise.all(this.#stopping);
    if (!this.#hasRunaways) await shutdown();
    return leave();
  }

  async #load({ script, origin, needsLoader }: Order & { kind: 'load' }): Promise<Loaded> {
    settings.localUrl = origin;
    // Packages read their settings as they are imported.
    loadEnvFile();
    if (needsLoader) await this.#useLoader();
    this.#code = new Evaluation(this.#useLoader);
    useReloadedCode(this.#code);
    await this.#code.run(script);
    await loadConfiguration();
    const url = databaseUrl();
    if (url !== this.#connectedTo) await connect(url);
    await bootParts();
    if (environment() === 'production') assertProductionSettings(await loadModels());
    if (url !== this.#connectedTo) await reach(url);
    this.#connectedTo = url;

    const app = await RunningApp.prepare(await migrationGate());
    for (const event of ['request', 'upgrade'])
      if (app.server.server.listenerCount(event) > 0)
        app.server.server.prependListener(event, restoreClientAddress);
    const port = await app.listen({ host: '127.0.0.1', port: 0 });
    await app.startServices();
    this.#apps.set(port, app);
    return { port };
  }

  #close(port: number): void {
    const stopping = this.#apps
      .get(port)
      ?.stop()
      .then(
        (hasEnded) => {
          this.#hasRunaways ||= !hasEnded;
        },
        (err: unknown) => log().error({ err }, 'The server failed to close'),
      )
      .finally(() => stopping && this.#stopping.delete(stopping));
    if (stopping) this.#stopping.add(stopping);
    this.#apps.delete(port);
  }
}

/** Takes orders from the front process until that lets go, or a signal arrives. */
export async function hostApp(useLoader: () => Promise<void>): Promise<never> {
  const host = new Host(useLoader);
  let obeyed = Promise.resolve();
  const released = new Promise((resolve) =>
    process.connected ? process.once('disconnect', resolve) : resolve(undefined),
  );
  process.on('message', (order: Order) => {
    obeyed = obeyed.then(() => host.obey(order));
  });
  await Promise.race([released, stopRequested()]);
  await obeyed;
  return host.stop();
}
