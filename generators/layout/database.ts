import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { packageManagerOf } from '../core/packages/managers.ts';
import { findUp, readIfFile } from '../core/tree/files.ts';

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

/** Asks the app itself, which has the drivers and knows its own settings. */
export async function appliedMigrations(root: string): Promise<string[]> {
  if (!mayHaveDatabase(root)) return [];
  // In a workspace they may be hoisted to any folder above.
  if (!findUp(root, (folder) => existsSync(join(folder, 'node_modules/tsx'))))
    throw new Error(`the app's packages are not installed (${packageManagerOf(root)} install).`);
  const command = ['--import', 'tsx', 'lib/railsish/cli.ts', 'db:status', '--json'];
  const { status, stdout, stderr, error } = spawnSync(process.execPath, command, {
    cwd: root,
    // The test database is made anew for each run, and says nothing about the user's.
    env: { ...process.env, NODE_ENV: process.env.NODE_ENV === 'test' ? '' : process.env.NODE_ENV },
    encoding: 'utf8',
    timeout: ANSWER_WITHIN_MS,
  });
  if (/database ".*" does not exist/.test(stderr)) return [];
  if (status !== 0) throw error ?? new Error(stderr.trim().split('\n')[0]);
  return v.parse(
    v.object({ applied: v.array(v.string()) }),
    JSON.parse(stdout.trim().split('\n').at(-1) ?? ''),
  ).applied;
}
