import { type ChildProcess, spawn } from 'node:child_process';

/** Runs the same command in a new process, without one of its flags. */
export function rerunWithout(
  flag: string,
  words: readonly string[],
  env: Record<string, string> = {},
): ChildProcess {
  const script = process.argv.slice(1, 3);
  return spawn(
    process.execPath,
    [...process.execArgv, ...script, ...words.filter((word) => word !== flag)],
    { stdio: 'inherit', env: { ...process.env, ...env } },
  );
}

/** Calls `stop` when this process is told to end, so that it can take its child along. */
export function whenStopped(stop: () => void): void {
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, stop);
  // A SIGTERM for npm ends only the shell in between.
  const parent = process.ppid;
  if (process.env.npm_lifecycle_event)
    setInterval(() => parent === process.ppid || stop(), 200).unref();
}
