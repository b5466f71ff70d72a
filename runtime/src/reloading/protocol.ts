// What the development server's two processes agree on.

/** Set for the process that runs the app. */
export const APP_PROCESS_MARK = 'RAILSISH_APP_PROCESS';
/** Carries the client's address past the front process. */
export const CLIENT_HEADER = 'x-railsish-client';
/** Inside the app, so that a script finds the app's packages and its `imports`. */
export const SCRIPT_FOLDER = 'tmp/development';

/** Whether the bundle has this module, given by its path without the extension, even if nothing imports it. */
export function isBundled(path: string): boolean {
  return /^(app\/(?!assets\/)|config\/|db\/baseline$)/.test(path) && !/[._]test$/.test(path);
}

export type Order =
  | { kind: 'load'; script: string; origin: string; needsLoader: boolean }
  /** The code is out of date, so no further job may start with it. */
  | { kind: 'stop services' }
  | { kind: 'close'; port: number };

/** The answer to `load`. */
export type Loaded =
  | { port: number }
  | {
      failure: string;
      /** Whether the code is wrong in a way that a new process could not cure. */
      isMistake: boolean;
    };
