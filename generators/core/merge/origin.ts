import { posix } from 'node:path';
import { plainText } from '../text/content.ts';
import { linesOf } from './text.ts';

/** The share of lines that two files must have in common to be one that has moved. */
const ALIKE = { underOneName: 0.3, otherwise: 0.6 };

function distinctLines(content: Buffer): Set<string> {
  // Imports change with a move, and lone brackets are in every file.
  const lines = linesOf(plainText(content)).map((line) => line.trim());
  return new Set(lines.filter((line) => line.length > 3 && !line.startsWith('import ')));
}

/** The share of their lines that two files have in common, from 0 to 1. */
export function likeness(a: Buffer, b: Buffer): number {
  const [ours, theirs] = [distinctLines(a), distinctLines(b)];
  const shared = [...theirs].filter((line) => ours.has(line)).length;
  return (2 * shared) / (ours.size + theirs.size);
}

/** Which of the files that have gone a new one is, as git tells a rename: by how alike they are. */
export function findOrigin<F extends { path: string; content: Buffer }>(
  path: string,
  content: Buffer,
  gone: readonly F[],
): F | undefined {
  const margin = (file: F): number => {
    const hasName = posix.basename(file.path) === posix.basename(path);
    return likeness(content, file.content) - (hasName ? ALIKE.underOneName : ALIKE.otherwise);
  };
  return gone.filter((file) => margin(file) >= 0).sort((a, b) => margin(b) - margin(a))[0];
}
