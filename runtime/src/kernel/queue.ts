/** What the rest of the runtime knows of the queue, in an app that has one. config/jobs.ts hands it over. */
export interface Queue {
  /** As part of the current transaction. */
  sendLater(mail: { to: string }): Promise<unknown>;
  /** Starts a worker. Its `stop` gives false if a job is still running, so that the process has to be ended. */
  work(): Promise<{ stop(): Promise<boolean> }>;
  /** Throws if a setting, or a right in the database, is missing. */
  check(): Promise<void>;
  /** For tests. */
  clear(): Promise<void>;
  /** `jobs:list` and the like. */
  tasks: Record<string, (words: readonly string[]) => Promise<void>>;
}

let given: Queue | undefined;

export function useQueue(queue: Queue | undefined): void {
  given = queue;
}

export function currentQueue(): Queue | undefined {
  return given;
}
