import { assertKeys, SetupError } from './settings.ts';

/**
 * A command that a part adds. It receives the arguments that follow its name on the command line.
 */
export type Task = (words: readonly string[]) => unknown;

/**
 * Describes the process that a service runs in. A service's `check` and `start` receive it.
 *
 * @example
 * ```ts
 * function workerCount(host: ServiceHost): number {
 *   return host.isAlone ? 8 : 2;
 * }
 * ```
 */
export interface ServiceHost {
  /** Whether the service has its own process. Otherwise it shares one with the web server. */
  readonly isAlone: boolean;
  /** How many milliseconds the service may take to stop. */
  readonly shutdownMs: number;
}

export interface RunningService {
  /**
   * Stops the service. Resolve with false if some of its code is still running, and the process is
   * then ended.
   */
  stop(): Promise<boolean>;
}

/**
 * Work that keeps running until the process is told to stop, such as a queue's worker. A part lists
 * its services in `services`.
 *
 * @example
 * ```ts
 * const heartbeat: Service = {
 *   async start() {
 *     const timer = setInterval(() => log().info('Still running'), 60_000);
 *     return {
 *       async stop() {
 *         clearInterval(timer);
 *         return true;
 *       },
 *     };
 *   },
 * };
 *
 * registerPart({ name: 'heartbeat', services: { heartbeat } });
 * ```
 */
export interface Service {
  /** Runs before the server starts listening. Throw `SetupError` if the service cannot work. */
  check?(host: ServiceHost): unknown;
  /** Runs once the server is listening. Return `undefined` to leave the service off. */
  start(host: ServiceHost): Promise<RunningService | undefined>;
}

/**
 * What a migration has renamed or removed, as a part's `afterSchemaChange` receives it.
 *
 * @example
 * ```ts
 * function inWords({ table, column, to }: SchemaChange): string {
 *   return `${column ?? table} ${to ? `is now ${to}` : 'is gone'}`;
 * }
 * ```
 */
export interface SchemaChange {
  /** The table, by the name that it had before the change. */
  table: string;
  /** The column, by its old name. Without it, the change is about the whole table. */
  column?: string;
  /** The new name. Without it, the table or the column was removed. */
  to?: string;
}

/**
 * An optional feature's hooks, commands and services, as `registerPart` takes them. Hooks may be
 * asynchronous. They run in the order in which the parts were registered.
 *
 * @example
 * ```ts
 * const cache = new Map<string, string>();
 *
 * export const caching: Part = { name: 'caching', beforeTest: () => cache.clear() };
 * ```
 */
export interface Part {
  /**
   * The part's name, usually that of its package. Registering the same name again replaces the
   * part.
   */
  name: string;
  /**
   * Runs after the configuration has been read. Do not query here: the database may not exist yet,
   * or may have pending migrations.
   */
  boot?(): unknown;
  /** Runs when the command ends, before the database is closed. Parts shut down in reverse order. */
  shutdown?(): unknown;
  /** Runs after the app has been compiled into dist/. There is no database connection. */
  build?(): unknown;
  /** Runs before each test under `useApp()`, after the fixtures have been loaded. */
  beforeTest?(): unknown;
  /**
   * Runs in the transaction of `db:reset`, after the migrations. Use it to delete what the part
   * keeps outside the app's tables.
   */
  afterReset?(): unknown;
  /**
   * Runs in a migration's transaction, after it has renamed or removed a table or a column. That
   * includes rollbacks. `tables` names the tables that exist, which may not include the part's own yet.
   */
  afterSchemaChange?(change: SchemaChange, tables: readonly string[]): unknown;
  /** Returns variables to add to `npm run console`. */
  console?(): Promise<Record<string, unknown>>;
  /** Commands, by name. `npm run task NAME` boots the app and runs one. */
  tasks?: Readonly<Record<string, Task>>;
  /** Commands that only read the app's files. They run without booting, and without a database. */
  checks?: Readonly<Record<string, Task>>;
  /**
   * Services, by name. Each runs with the web server, and can also run alone as a command of that
   * name.
   */
  services?: Readonly<Record<string, Service>>;
}

const HOOKS = [
  'boot',
  'shutdown',
  'build',
  'beforeTest',
  'afterReset',
  'afterSchemaChange',
  'console',
] as const;

/** By name, in the order of registration. */
export const parts = new Map<string, Part>();

export function commandsOf({ tasks, checks, services }: Part): string[] {
  return [tasks, checks, services].flatMap((commands) => Object.keys(commands ?? {}));
}

/**
 * Turns on a part, which is an optional feature with its own hooks, commands and services. Call it
 * from a file in config/parts/, because every command loads those files.
 *
 * @example
 * ```ts
 * registerPart({
 *   name: 'statistics',
 *   tasks: { 'posts:count': async () => console.log(await unrestricted(() => Post.count())) },
 * });
 * ```
 */
export function registerPart(part: Part): void {
  if (typeof part?.name !== 'string' || part.name === '')
    throw new SetupError("A part needs a name: registerPart({ name: 'audit', … })");
  const title = `The part ${part.name}`;
  assertKeys(title, part, ['name', ...HOOKS, 'tasks', 'checks', 'services']);
  const functions = [
    ...HOOKS.flatMap((hook) => (part[hook] === undefined ? [] : [[hook, part[hook]]])),
    ...Object.entries({ ...part.tasks, ...part.checks }),
    ...Object.entries(part.services ?? {}).map(([name, each]) => [`${name}.start`, each?.start]),
  ];
  for (const [name, value] of functions)
    if (typeof value !== 'function') throw new SetupError(`${title} needs a function as ${name}.`);
  for (const other of parts.values()) {
    const shared = commandsOf(part).find((name) => commandsOf(other).includes(name));
    if (shared && other.name !== part.name)
      throw new SetupError(
        `${title} and the part ${other.name} both have the task "${shared}". Rename one of them.`,
      );
  }
  parts.set(part.name, part);
}

/** The task of this name, if a part has one. */
export function partTask(name: string): Task | undefined {
  return [...parts.values()].find(({ tasks = {} }) => Object.hasOwn(tasks, name))?.tasks?.[name];
}

export function partCheck(name: string): Task | undefined {
  return [...parts.values()].find(({ checks = {} }) => Object.hasOwn(checks, name))?.checks?.[name];
}

export function partServices(): Map<string, Service> {
  return new Map([...parts.values()].flatMap(({ services = {} }) => Object.entries(services)));
}
