import { lstatSync, readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { Refusal } from '../words/refusal.ts';

export function statOf(absolute: string): Stats | undefined {
  try {
    return statSync(absolute, { throwIfNoEntry: false });
  } catch (error) {
    if (error instanceof Error && 'code' in error && error.code === 'ENOTDIR') return undefined;
    throw error;
  }
}

export function readIfFile(absolute: string): Buffer | undefined {
  return statOf(absolute)?.isFile() ? readFileSync(absolute) : undefined;
}

/** Follows symbolic links as far as the path exists. */
export function realLocation(absolute: string): string {
  if (statOf(absolute)) return realpathSync(absolute);
  if (statOf(dirname(absolute))?.isDirectory() && lstatSync(absolute, { throwIfNoEntry: false })) {
    throw new Refusal(
      `${absolute} is a symbolic link to nothing. Remove the link, or create its target.`,
    );
  }
  return join(realLocation(dirname(absolute)), basename(absolute));
}

export function isInside(root: string, absolute: string): boolean {
  const way = relative(root, absolute);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

export function findUp(start: string, test: (folder: string) => boolean): string | undefined {
  if (test(start)) return start;
  return dirname(start) === start ? undefined : findUp(dirname(start), test);
}
