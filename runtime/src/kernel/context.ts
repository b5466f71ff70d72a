import { codeVersion } from './imports/reloaded_code.ts';
import { scope, within } from './scope.ts';
import { assertKeys, SetupError } from './settings.ts';

/** How a value is carried into a job, which may run in another process and much later. */
export interface Carrier<T, Stored> {
  /** Gives what to store. It must survive as JSON, so give a record's id and not the record. */
  store(value: T): Stored;
  /** Gives the value again. It runs as the job's user. */
  load(stored: Stored): T | Promise<T>;
}

/** A value that follows one request or job through every await, and that no other can see. */
export interface ContextValue<T> {
  get(): T | undefined;
  /** For a filter: sets it for the rest of the current request, including its views. */
  set(value: T | undefined): void;
  /** Runs `work` with this value, whatever `set` has been given. */
  with<R>(value: T | undefined, work: () => R): R;
}

/** The values that are carried into later work, by name. */
export const carriedValues = new Map<
  string,
  Omit<ContextValue<unknown>, 'set'> & Carrier<unknown, unknown> & { declaredIn: number }
>();

/** Declares a context value: `contextValue<Team, number>('team', { store: ({ id }) => id, load: (id) => Team.find(id) })`. */
export function contextValue<T, Stored = T>(
  name: string,
  carrier?: Carrier<T, Stored>,
): ContextValue<T> {
  // A job that runs during a reload still has its values for the jobs that it enqueues.
  const key = carrier ? Symbol.for(`railsish.context.${name}`) : Symbol(name);
  const value: ContextValue<T> = {
    get() {
      const { context, controller } = scope();
      const holder = context && key in context ? context : controller?.request;
      return holder && Reflect.get(holder, key);
    },
    set(given) {
      const { controller } = scope();
      if (!controller)
        throw new Error(`No request is being answered, so there is none to give a ${name}.`);
      // A request that is made from another inherits from it, and so has the value too.
      Reflect.set(controller.request, key, given);
    },
    with: (given, work) => within({ context: { ...scope().context, [key]: given } }, work),
  };
  if (!carrier) return value;
  const title = `The context value "${name}"`;
  assertKeys(title, carrier, ['store', 'load']);
  if (typeof carrier.store !== 'function' || typeof carrier.load !== 'function')
    throw new SetupError(`${title} needs both store and load, to be carried into later work.`);
  if (carriedValues.get(name)?.declaredIn === codeVersion())
    throw new SetupError(
      `${title} is declared twice. It is found again by its name, so rename one.`,
    );
  carriedValues.set(name, {
    declaredIn: codeVersion(),
    get: value.get,
    with: value.with,
    store: carrier.store.bind(carrier),
    load: carrier.load.bind(carrier),
  });
  return value;
}
