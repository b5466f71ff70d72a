// Each copy of the runtime would have its own connection, current user and access rules.
import { SetupError } from './settings.ts';

const LOADED = Symbol.for('railsish.loaded');
const here = new URL('..', import.meta.url).href;
const first: unknown = Reflect.get(globalThis, LOADED);

// Mocha evaluates a module a second time when it falls back from require to import.
if (first && first !== here)
  throw new SetupError(
    `Two copies of the runtime were loaded, ${first} and ${here}. A package that extends it must list railsish as a peer dependency, and the app must use the package railsish and not a copy in lib/railsish.`,
  );
Reflect.set(globalThis, LOADED, here);
