import { AsyncLocalStorage } from 'node:async_hooks';

/**
 * Tells the runtime which class your users have. Add a `user` property to this interface, and
 * `currentUser()` and the access rules use its type. The `basic-auth` generator does this for you.
 *
 * @example
 * ```ts
 * declare module '#railsish' {
 *   interface AppTypes {
 *     user: User;
 *   }
 * }
 * ```
 */
// biome-ignore lint/suspicious/noEmptyInterface: the app fills it in
export interface AppTypes {}

/** The type of the app's users, as declared in `AppTypes`. */
export type Actor = AppTypes extends { user: infer User } ? User : { readonly id: unknown };

/** What the layers below the controller know of the current request. */
export interface RequestContext {
  readonly currentUser: Actor | undefined;
  readonly request: object;
}

/** How the values that `fill` is given were written. */
export interface InputFormat {
  /** Whether they have types, as in JSON. A form has only text. */
  readonly isTyped: boolean;
  /** Whether a date and time without an offset is in the user's zone, and not in UTC. */
  readonly hasLocalTimes: boolean;
  /** The body of a form that a page has posted. Only its text is read in the visitor's language. */
  readonly form?: Readonly<Record<string, unknown>> | undefined;
  /** The numbers that lost digits when they were parsed. */
  readonly rounded?: ReadonlySet<number> | null;
}

/** All that models know of the work that they are used for. */
export interface Activity extends InputFormat {
  /** For messages. */
  readonly name: string;
  /** The visitor's language, if the app has several. */
  readonly locale?: string | undefined;
  /** Whether the answer is JSON, which does not depend on the language. */
  readonly isForProgram?: boolean;
}

/** What follows a piece of work through every await, and never crosses into another. */
export interface Scope {
  readonly controller?: RequestContext;
  /** In development, the request that Fastify's hooks run for. They have no controller. */
  readonly request?: object;
  readonly activity?: Activity;
  /** Only the database knows what is in it. */
  readonly transaction?: object;
  readonly actingAs?: { user: Actor | undefined };
  readonly unrestricted?: boolean;
  /** The names of the model scopes that are not in force. */
  readonly lifted?: ReadonlySet<string>;
  /** Collects the records that are saved or destroyed. */
  readonly written?: Set<object>;
  /** What `asOperation` has called the writes. */
  readonly operation?: { readonly name: string };
  /** What the runtime calls them otherwise. */
  readonly ownOperation?: { readonly name: string };
  /** For each many-to-many association, the ids of the records whose links an enclosing write reports. */
  readonly reportedLinks?: ReadonlyMap<object, ReadonlySet<string>>;
  /** The context values that `with` has given, each under its symbol. */
  readonly context?: object;
  /** The language that `withLocale` has given. */
  readonly locale?: string;
  /** A job's. Once it has fired, the database is closed to this work. */
  readonly signal?: AbortSignal;
}

const storage = new AsyncLocalStorage<Scope>();
let outside: Scope = {};

export function scope(): Scope {
  return storage.getStore() ?? outside;
}

const FROM_CODE: InputFormat = { isTyped: false, hasLocalTimes: false };

export function inputFormat(): InputFormat {
  return scope().activity ?? FROM_CODE;
}

/** For tests and the console: the scope of what is no part of a request. */
export function setOutside(given: Scope): void {
  outside = given;
}

export function within<T>(changes: Scope, work: () => T): T {
  return storage.run({ ...scope(), ...changes }, work);
}

/** Starts from nothing, as each request does. */
export function afresh<T>(start: Scope, work: () => T): T {
  return storage.run(start, work);
}
