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
