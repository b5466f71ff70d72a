import fs from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from './project.ts';

/** A page's code blocks, in order. One whose first line is a comment with a path is that file. */
export function codeBlocks(page) {
  return [
    ...fs
      .readFileSync(join(REPOSITORY, 'docs', page), 'utf8')
      .matchAll(/^```(\w+)\n(?:\/\/ (\S+)\n)?(.*?)^```/gms),
  ].map(([, language, path, code]) => ({ language, path, code }));
}
