import { AsyncLocalStorage } from 'node:async_hooks';
import type { Controller } from './controller/controller.ts';
import type { OpenTransaction } from './database/open_transaction.ts';
import type { Actor } from './security/actor.ts';

/** What follows a piece of work through every await, and never crosses into another. */
export interface Scope {
  readonly controller?: Controller;
  readonly transaction?: OpenTransaction;
  readonly actingAs?: { user: Actor | undefined };
  readonly unrestricted?: boolean;
}

const storage = new AsyncLocalStorage<Scope>();
const NONE: Scope = {};

export function scope(): Scope {
  return storage.getStore() ?? NONE;
}

export function within<T>(changes: Scope, work: () => T): T {
  return storage.run({ ...scope(), ...changes }, work);
}

/** Starts from nothing, as each request does. */
export function afresh<T>(start: Scope, work: () => T): T {
  return storage.run(start, work);
}
