// What the development server's two processes agree on.

/** Set for the process that runs the app. */
export const APP_PROCESS_MARK = 'RAILSISH_APP_PROCESS';
/** Carries the client's address past the front process. */
export const CLIENT_HEADER = 'x-railsish-client';
/** Inside the app, so that a script finds the app's packages and its `imports`. */
export const SCRIPT_FOLDER = 'tmp/development';

const LOADED_BY_NAME = /^(app\/(controllers|islands|jobs|models|views)\/|config\/|db\/baseline$)/;

/** Whether the bundle always has this module, which is given by its path without the extension. Others get in by being imported. */
export function isEntry(path: string): boolean {
  return LOADED_BY_NAME.test(path) && !/[._]test$/.test(path);
}

export type Order =
  | {
      kind: 'load';
      script: string;
      serverKey: string | undefined;
      origin: string;
      needsLoader: boolean;
    }
  /** The code is out of date, so no further job may start with it. */
  | { kind: 'stop services' }
  | { kind: 'close'; port: number };

/** The answer to `load`. */
export type Loaded =
  | { port: number; databaseFile: string | undefined }
  | {
      failure: string;
      /** Whether the code is wrong in a way that a new process could not cure. */
      isMistake: boolean;
    };

/** A part has asked for this module by name, so the next bundle should have it. */
export interface Wanted {
  wanted: string;
}

/** The app's own code may send messages too, such as "ready" for a process manager. */
export interface Envelope {
  railsish?: Loaded | Wanted;
}
