import { createHash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { realLocation, statOf } from '../tree/files.ts';
import { Refusal } from '../words/refusal.ts';

const PATIENCE_MS = 30_000;
const held = new Set<string>();

function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}

function isAbandoned(file: string): boolean {
  try {
    const pid = Number(readFileSync(file, 'utf8'));
    // Empty for a moment after it is made, and for good if its maker was killed in that moment.
    if (!pid) return Date.now() - (statOf(file)?.mtimeMs ?? 0) > 1000;
    if (pid === process.pid) return !held.has(file);
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

function tryToTake(file: string): boolean {
  try {
    writeFileSync(file, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    if (isAbandoned(file)) rmSync(file, { force: true });
    return false;
  }
}

/**
 * Waits until no other run of this user works in the project, and returns what ends this one's turn.
 * The lock is outside the project, where a killed run leaves nothing to commit by mistake.
 */
export async function lockProject(root: string): Promise<() => void> {
  const name = createHash('sha256')
    .update(`${process.getuid?.()} ${realLocation(root)}`)
    .digest('hex')
    .slice(0, 24);
  const file = join(tmpdir(), `railsish-${name}.lock`);
  const deadline = Date.now() + PATIENCE_MS;
  while (!tryToTake(file)) {
    if (Date.now() > deadline)
      throw new Refusal(
        `Another generator is running in ${root}. Wait for it to finish. If none is running, delete ${file}.`,
      );
    await setTimeout(20);
  }
  held.add(file);
  return () => {
    if (held.delete(file)) rmSync(file, { force: true });
  };
}
