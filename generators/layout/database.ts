import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { packageManagerOf } from '../core/packages/managers.ts';
import { findUp, readIfFile } from '../core/tree/files.ts';
import { messageOf } from '../core/words/refusal.ts';

const ANSWER_WITHIN_MS = 60_000;

function mayHaveDatabase(root: string): boolean {
  const storage = join(root, 'storage');
  const mentions = (path: string, word: string): boolean =>
    readIfFile(join(root, path))?.includes(word) ?? false;
  const isNamed =
    process.env.DATABASE_URL ||
    mentions('.env', 'DATABASE_URL') ||
    mentions('config/application.ts', 'databaseUrl');
  return (
    Boolean(isNamed) ||
    (existsSync(storage) && readdirSync(storage).some((name) => name.endsWith('.sqlite3')))
  );
}

/** The line of a failed process that says what went wrong, and not where in Node. */
function causeIn(stderr: string): string {
  const lines = stderr
    .trim()
    .split('\n')
    .filter((line) => !/^\s+at /.test(line));
  const start = Math.max(
    0,
    lines.findIndex((line) => /^\w*Error\b/.test(line)),
  );
  return lines.slice(start, lines[start]?.endsWith(':') ? start + 2 : start + 1).join('\n');
}

/** Runs a task of the app, which has the drivers and knows its own settings, and gives the JSON that it prints last. */
export function askApp(root: string, words: readonly string[]): unknown {
  // In a workspace they may be hoisted to any folder above.
  if (!findUp(root, (folder) => existsSync(join(folder, 'node_modules/tsx'))))
    throw new Error(`the app's packages are not installed (${packageManagerOf(root)} install).`);
  const command = ['--import', 'tsx', 'lib/railsish/cli.ts', ...words];
  const { status, stdout, stderr, error } = spawnSync(process.execPath, command, {
    cwd: root,
    // The test database is made anew for each run, and says nothing about the user's.
    env: { ...process.env, NODE_ENV: process.env.NODE_ENV === 'test' ? '' : process.env.NODE_ENV },
    encoding: 'utf8',
    timeout: ANSWER_WITHIN_MS,
    maxBuffer: Infinity,
  });
  if (status !== 0) throw error ?? new Error(causeIn(stderr));
  return JSON.parse(stdout.trim().split('\n').at(-1) ?? '');
}

export async function appliedMigrations(root: string): Promise<string[]> {
  if (!mayHaveDatabase(root)) return [];
  try {
    return v.parse(
      v.object({ applied: v.array(v.string()) }),
      askApp(root, ['db:status', '--json']),
    ).applied;
  } catch (error) {
    if (/database ".*" does not exist/.test(messageOf(error))) return [];
    throw error;
  }
}
