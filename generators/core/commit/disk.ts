import { chmodSync, mkdirSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { statOf } from '../tree/files.ts';

/** What is at a path: a file, a folder (no content), or nothing. */
export type State = { content?: Buffer | undefined; mode?: number | undefined } | undefined;

export interface Step {
  path: string;
  from: State;
  to: State;
}

export function draftOf(path: string): string {
  return `${path}.railsish-draft`;
}

/** Writes beside the file and renames, so that a full disk never leaves half of it. */
function replaceFile(path: string, content: Buffer, mode: number | undefined): void {
  const draft = draftOf(path);
  try {
    rmSync(draft, { force: true });
    writeFileSync(draft, content, { flag: 'wx' });
    if (mode !== undefined) chmodSync(draft, mode);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

export function put(path: string, state: State): void {
  if (state?.content) replaceFile(path, state.content, state.mode);
  else if (state) {
    mkdirSync(path, { recursive: true });
    if (state.mode !== undefined) chmodSync(path, state.mode);
  } else if (statOf(path)?.isDirectory()) rmdirSync(path);
  else rmSync(path, { force: true });
}
