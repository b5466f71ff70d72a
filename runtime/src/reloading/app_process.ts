import { type ChildProcess, fork } from 'node:child_process';
import { statSync } from 'node:fs';
import { Agent } from 'node:http';
import { shutdownWait } from '../kernel/settings.ts';
import { APP_PROCESS_MARK, type Envelope, type Loaded, type Order } from './protocol.ts';

/** After this long without an answer, the process may be in an endless loop. */
const PATIENCE_MS = 5000;

function settlesWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    work.then(() => resolve(true)).finally(() => clearTimeout(timer));
  });
}

function inodeOf(file: string): bigint | undefined {
  return statSync(file, { bigint: true, throwIfNoEntry: false })?.ino;
}

/** One of the servers in the app's process. It serves until the routes change. */
export class Upstream {
  readonly port: number;
  readonly agent = new Agent({ keepAlive: true, timeout: 5000 });
  readonly #requests = new Set<Promise<unknown>>();

  constructor(port: number) {
    this.port = port;
  }

  /** Keeps the server open until `request` has ended. */
  keepFor(request: Promise<unknown>): void {
    this.#requests.add(request);
    request.then(() => this.#requests.delete(request));
  }

  /** A stream may never end, so it waits no longer than a shutdown does. */
  async drain(ms: number): Promise<void> {
    await settlesWithin(ms, Promise.all(this.#requests));
    this.agent.destroy();
  }
}

/** How the app's process is started. */
export interface Launch {
  /** The environment from before `.env` was read, since that file may change. */
  env: NodeJS.ProcessEnv;
  nodeFlags: string[];
}

export type Failure = Exclude<Loaded, { port: number }>;

/** The front process's handle on the process that runs the app. */
export class AppProcess {
  readonly #child: ChildProcess;
  readonly #draining = new Set<Promise<void>>();
  readonly ended: Promise<void>;
  #end: Failure | undefined;
  /** Whether no code of the app has run in it. */
  isFresh = true;
  #upstream: Upstream | undefined;
  #database: { file: string; inode: bigint | undefined } | undefined;
  #onLoaded: (loaded: Loaded) => void = () => {};

  constructor({ env, nodeFlags }: Launch, onWanted: (path: string) => void) {
    this.#child = fork(process.argv[1] ?? '', ['dev'], {
      env: { ...env, [APP_PROCESS_MARK]: '1' },
      execArgv: nodeFlags,
      serialization: 'advanced',
    });
    this.#child.on('message', (envelope) => {
      const { railsish: message }: Envelope = Object(envelope);
      if (message && 'wanted' in message) onWanted(message.wanted);
      else if (message) this.#onLoaded(message);
    });
    this.ended = new Promise<string>((resolve) => {
      this.#child.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      this.#child.on('error', ({ message }) => resolve(message));
    }).then((cause) => {
      this.#end = {
        failure: `The app's process ended, with ${cause}. The terminal may say why.`,
        isMistake: false,
      };
      if (this.#upstream)
        console.error(
          `The app's process ended, with ${cause}. It starts again at the next request or save.`,
        );
      this.#onLoaded(this.#end);
    });
  }

  get hasEnded(): boolean {
    return this.#end !== undefined;
  }

  /** Whether its database file was deleted or replaced. It would go on writing to the old one, which nobody can see. */
  get hasLostDatabase(): boolean {
    return !!this.#database && inodeOf(this.#database.file) !== this.#database.inode;
  }

  /** While no answer comes, `givesUp` is asked every few seconds whether to kill the process. */
  async load(order: Order, givesUp: () => boolean): Promise<Upstream | Failure> {
    if (this.#end) return this.#end;
    this.isFresh = false;
    const watchdog = setInterval(() => givesUp() && this.kill(), PATIENCE_MS);
    const loaded = await new Promise<Loaded>((resolve) => {
      this.#onLoaded = resolve;
      this.#send(order);
    });
    clearInterval(watchdog);
    if ('failure' in loaded) return loaded;
    const file = loaded.databaseFile;
    this.#database = file ? { file, inode: inodeOf(file) } : undefined;
    if (loaded.port !== this.#upstream?.port) this.#closeServer();
    this.#upstream ??= new Upstream(loaded.port);
    return this.#upstream;
  }

  /** Keeps the present code, which is out of date, from starting another job. */
  stopServices(): void {
    this.#send({ kind: 'stop services' });
  }

  /** Closes the present code's server, once its requests are answered. */
  #closeServer(): void {
    const upstream = this.#upstream;
    this.#upstream = undefined;
    if (!upstream) return;
    const drained = upstream.drain(shutdownWait() * 1000).then(() => {
      this.#draining.delete(drained);
      this.#send({ kind: 'close', port: upstream.port });
    });
    this.#draining.add(drained);
  }

  /** Lets its requests and jobs finish, and kills it if it has not ended well after they should have. */
  async stop(): Promise<void> {
    this.stopServices();
    this.#closeServer();
    Promise.all(this.#draining).then(() => this.#child.connected && this.#child.disconnect());
    if (!(await settlesWithin(shutdownWait() * 1000 + PATIENCE_MS, this.ended))) this.kill();
    await this.ended;
  }

  /**
   * Waits briefly for the process to exit, because it may hold a port or a lock that the next one
   * needs.
   */
  async makeWay(): Promise<void> {
    await settlesWithin(PATIENCE_MS / 5, this.ended);
  }

  kill(): void {
    this.#child.kill('SIGKILL');
  }

  #send(order: Order): void {
    // If the process has gone, `ended` says so.
    if (this.#child.connected) this.#child.send(order, () => {});
  }
}
