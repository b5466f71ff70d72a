import { assertKeys, SetupError } from './settings.ts';

/** Gets the words that follow the task's name on the command line. */
export type Task = (words: readonly string[]) => unknown;

/** Where a service is asked to run. */
export interface ServiceHost {
  /** Whether it has a process of its own. Otherwise it runs beside the web server. */
  readonly isAlone: boolean;
  /** How long it may take to stop. */
  readonly shutdownMs: number;
}

export interface RunningService {
  /** Resolves with false if some of its code could not be stopped. The process is then ended. */
  stop(): Promise<boolean>;
}

/** Work that goes on until the process is told to stop, such as a queue's worker. */
export interface Service {
  /** Runs before the server listens. Throw a SetupError if the service could not work. */
  check?(host: ServiceHost): unknown;
  /** Runs once the server listens. It may decline to start, by returning nothing. */
  start(host: ServiceHost): Promise<RunningService | undefined>;
}

/** What an optional part adds to an app's commands. Hooks may be asynchronous, and run in the order of registration. */
export interface Part {
  /** Usually its package's. Registering the same name again replaces the part. */
  name: string;
  /** Runs once the configuration has been read. The database may not exist yet, or have migrations pending. */
  boot?(): unknown;
  /** Runs when the command ends, before the database is closed. Parts shut down in reverse order. */
  shutdown?(): unknown;
  /** Runs after the app has been compiled into dist/. There is no database. */
  build?(): unknown;
  /** Runs before each test under `useApp()`, after the fixtures have been loaded. */
  beforeTest?(): unknown;
  /** Runs in the transaction of `db:reset`, after the migrations. Delete here what the part keeps outside the app's tables. */
  afterReset?(): unknown;
  /** Gives the variables to add to the console. */
  console?(): Promise<Record<string, unknown>>;
  /** Commands, by name. They run in the booted app. */
  tasks?: Readonly<Record<string, Task>>;
  /** Each runs beside the web server, and alone as the command of its name. */
  services?: Readonly<Record<string, Service>>;
}

const HOOKS = ['boot', 'shutdown', 'build', 'beforeTest', 'afterReset', 'console'] as const;

/** By name, in the order of registration. */
export const parts = new Map<string, Part>();

export function commandsOf({ tasks, services }: Part): string[] {
  return [...Object.keys(tasks ?? {}), ...Object.keys(services ?? {})];
}

/** Switches a part on. Call it from a file in the app's config/parts/, which every command loads. */
export function registerPart(part: Part): void {
  if (typeof part?.name !== 'string' || part.name === '')
    throw new SetupError("A part needs a name: registerPart({ name: 'audit', … })");
  const title = `The part ${part.name}`;
  assertKeys(title, part, ['name', ...HOOKS, 'tasks', 'services']);
  const functions = [
    ...HOOKS.flatMap((hook) => (part[hook] === undefined ? [] : [[hook, part[hook]]])),
    ...Object.entries(part.tasks ?? {}),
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

export function partServices(): Map<string, Service> {
  return new Map([...parts.values()].flatMap(({ services = {} }) => Object.entries(services)));
}
