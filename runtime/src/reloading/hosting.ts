// The process that runs the app under the development server. It stays, with the runtime and the
// database connections, while versions of the app's code come and go.
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { bootParts, databaseUrl, loadConfiguration, loadModels, shutdown } from '../boot.ts';
import { connect, reach } from '../database/connect.ts';
import { databaseFileOf } from '../database/urls.ts';
import { loadEnvFile } from '../kernel/env_file.ts';
import { useReloadedCode } from '../kernel/imports/reloaded_code.ts';
import { log } from '../kernel/logging.ts';
import { stopRequested } from '../kernel/serving.ts';
import { environment, settings } from '../kernel/settings.ts';
import { assertProductionSettings } from '../tasks/production.ts';
import { leave, RunningApp } from '../tasks/running_app.ts';
import { migrationGate } from '../tasks/serve.ts';
import { Evaluation } from './evaluation.ts';
import { describeFailure, reportUncaughtErrors } from './failures.ts';
import { CLIENT_HEADER, type Envelope, type Loaded, type Order, type Wanted } from './protocol.ts';

function tell(message: Loaded | Wanted): void {
  if (process.connected) process.send?.({ railsish: message } satisfies Envelope);
}

function restoreClientAddress({ headers, socket }: IncomingMessage): void {
  const value = headers[CLIENT_HEADER];
  delete headers[CLIENT_HEADER];
  Object.defineProperty(socket, 'remoteAddress', { value, configurable: true });
}

/** Closing a connection during an upload resets it, and the front process would lose the answer, such as a 413. */
function closeGently(socket: Socket): void {
  socket.destroySoon = () => void socket.end();
}

interface Serving {
  app: RunningApp;
  port: number;
  key: string | undefined;
}

class Host {
  readonly #useLoader: () => Promise<void>;
  /** By port. An older one stays until its last request is answered. */
  readonly #apps = new Map<number, RunningApp>();
  readonly #stopping = new Set<Promise<unknown>>();
  #serving: Serving | undefined;
  #code: Evaluation | undefined;
  #connectedTo: string | undefined;
  #hasRunaways = false;

  constructor(useLoader: () => Promise<void>) {
    this.#useLoader = useLoader;
  }

  async obey(order: Order): Promise<void> {
    if (order.kind === 'load') {
      tell(await this.#load(order).catch(describeFailure));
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

  async #load({
    script,
    serverKey,
    origin,
    needsLoader,
  }: Order & { kind: 'load' }): Promise<Loaded> {
    settings.localUrl = origin;
    // Packages read their settings as they are imported.
    loadEnvFile();
    if (needsLoader) await this.#useLoader();
    this.#code = new Evaluation((wanted) => {
      tell({ wanted });
      return this.#useLoader();
    });
    useReloadedCode(this.#code);
    await this.#code.run(script);
    await loadConfiguration();
    const url = databaseUrl();
    if (url !== this.#connectedTo) await connect(url);
    await bootParts();
    if (environment() === 'production') assertProductionSettings(await loadModels());
    if (url !== this.#connectedTo) await reach(url);
    this.#connectedTo = url;

    const { app, port } = await this.#serve(serverKey);
    await app.startServices().catch((error: unknown) => {
      app.stopServices();
      throw error;
    });
    return { port, databaseFile: databaseFileOf(url) };
  }

  /**
   * Building a server would take half of a reload's time, so the current one is reused when
   * possible.
   */
  async #serve(key: string | undefined): Promise<Serving> {
    const isDevelopment = environment() === 'development';
    const earlier = isDevelopment && key && key === this.#serving?.key ? this.#serving : undefined;
    const app = await RunningApp.prepare(await migrationGate(), earlier?.app);
    if (app === earlier?.app) return earlier;
    const { server } = app.server;
    server.on('connection', closeGently);
    for (const event of ['request', 'upgrade'])
      if (server.listenerCount(event) > 0) server.prependListener(event, restoreClientAddress);
    const port = await app.listen({ host: '127.0.0.1', port: 0 });
    this.#apps.set(port, app);
    this.#serving = { app, port, key };
    return this.#serving;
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

/** Handles messages from the front process until it disconnects, or a signal arrives. */
export async function hostApp(useLoader: () => Promise<void>): Promise<never> {
  reportUncaughtErrors();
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
