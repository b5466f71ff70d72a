import { spawnSync } from 'node:child_process';
import { Refusal } from '../words/refusal.ts';

function git(
  root: string,
  args: string[],
  input?: string,
): { ok: boolean; output: string; problem: string } {
  const result = spawnSync('git', args, { cwd: root, input, encoding: 'utf8' });
  return {
    ok: result.status === 0,
    output: result.stdout ?? '',
    problem: result.error?.message ?? result.stderr.trim(),
  };
}

export function isInRepository(root: string): boolean {
  return git(root, ['rev-parse', '--is-inside-work-tree']).ok;
}

/** Returns what went wrong, if anything did. */
export function initRepository(root: string): string | undefined {
  const { ok, problem } = git(root, ['init', '--quiet']);
  return ok ? undefined : problem;
}

/** Stages additions, changes and removals of exactly these paths, unless git ignores them. */
export function stage(root: string, paths: readonly string[]): void {
  const ignored = git(root, ['check-ignore', '-z', '--stdin'], paths.join('\0')).output.split('\0');
  const wanted = paths.filter((path) => !ignored.includes(path)).map((path) => `${path}\0`);
  const { ok, problem } = git(
    root,
    ['update-index', '--add', '--remove', '-z', '--stdin'],
    wanted.join(''),
  );
  if (!ok) throw new Refusal(`The files are written, but git could not stage them: ${problem}`);
}
