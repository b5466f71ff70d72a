import { codeVersion } from './imports/reloaded_code.ts';
import { scope, within } from './scope.ts';
import { assertKeys, SetupError } from './settings.ts';

/** Says how a context value is passed to a job, which may run much later and in another process. */
export interface Carrier<T, Stored> {
  /**
   * Returns what to store with the job. It is stored as JSON, so return a record's id and not the
   * record.
   */
  store(value: T): Stored;
  /** Turns the stored data back into the value. It runs as the job's user. */
  load(stored: Stored): T | Promise<T>;
}

/**
 * A value that belongs to one request or job, as `contextValue` returns it. It stays available
 * across every `await`, and other requests cannot see it.
 *
 * @example
 * ```ts
 * const locale: ContextValue<string> = contextValue('locale');
 *
 * locale.with('de', () => locale.get()); // 'de'
 * ```
 */
export interface ContextValue<T> {
  /** Returns the current value, or `undefined` if none is set. */
  get(): T | undefined;
  /**
   * Sets the value for the rest of the current request, including its views. Call it in a filter.
   * It throws outside a request.
   */
  set(value: T | undefined): void;
  /** Runs `work` with this value, which takes precedence over one from `set`. */
  with<R>(value: T | undefined, work: () => R): R;
}

/** The values that are carried into later work, by name. */
export const carriedValues = new Map<
  string,
  Omit<ContextValue<unknown>, 'set'> & Carrier<unknown, unknown> & { declaredIn: number }
>();

/**
 * Declares a value that belongs to one request or job, such as the current tenant. With a
 * `carrier`, jobs that are enqueued while the value is set get it too, and `name` must then be
 * unique in the app.
 *
 * @example
 * ```ts
 * class Team extends model('teams', { name: string() }) {}
 *
 * export const currentTeam = contextValue<Team, number>('team', {
 *   store: (team) => team.id,
 *   load: (id) => Team.find(id),
 * });
 *
 * await currentTeam.with(await Team.find(1), () => Post.count());
 * ```
 */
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
        throw new Error(
          `No request is being answered, so the ${name} cannot be set for one. Set it in a filter or an action, or use with() on a context value.`,
        );
      // A request that is made from another inherits from it, and so has the value too.
      Reflect.set(controller.request, key, given);
    },
    with: (given, work) => within({ context: { ...scope().context, [key]: given } }, work),
  };
  if (!carrier) return value;
  const title = `The context value "${name}"`;
  assertKeys(title, carrier, ['store', 'load']);
  if (typeof carrier.store !== 'function' || typeof carrier.load !== 'function')
    throw new SetupError(
      `${title} needs both store and load functions, so that it can be passed to a job.`,
    );
  if (carriedValues.get(name)?.declaredIn === codeVersion())
    throw new SetupError(
      `${title} is declared twice. A job looks it up by its name, so rename one of the two.`,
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
