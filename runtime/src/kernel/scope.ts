import { AsyncLocalStorage } from 'node:async_hooks';

/** Who is asking. The app says what its users are by adding `user` here, with `declare module '#railsish'`. */
// biome-ignore lint/suspicious/noEmptyInterface: the app fills it in
export interface AppTypes {}

export type Actor = AppTypes extends { user: infer User } ? User : { readonly id: unknown };

/** What the parts below the controller know of it. */
export interface Asking {
  readonly currentUser: Actor | undefined;
  readonly actionName: string;
  readonly sentJson: boolean;
  readonly wantsJson: boolean;
  readonly request: { readonly roundedNumbers: ReadonlySet<number> | null };
}

/** What follows a piece of work through every await, and never crosses into another. */
export interface Scope {
  readonly controller?: Asking;
  /** Only the database knows what is in it. */
  readonly transaction?: object;
  readonly actingAs?: { user: Actor | undefined };
  readonly unrestricted?: boolean;
  /** A job's. Once it has fired, the database is closed to this work. */
  readonly signal?: AbortSignal;
}

const storage = new AsyncLocalStorage<Scope>();
let outside: Scope = {};

export function scope(): Scope {
  return storage.getStore() ?? outside;
}

/** For tests: the scope of what is no part of a request. */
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
