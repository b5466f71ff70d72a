// Finds the keys that code uses. It reads text, because an app has no parser in production.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const CODE = /(?<!\.d)\.[cm]?[jt]sx?$/;
const COMMENT = /^\s*\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm;
const CALL =
  /(?<![\w.$])(?:t|t\.rich|translate|translateRich|translatable)\(\s*(?:'((?:[^'\\\n]|\\.)*)'|"((?:[^"\\\n]|\\.)*)"|`((?:[^`\\$]|\\.)*)`)\s*[,)]/g;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r' };

export function unescaped(source: string): string {
  return source.replace(
    /\\(?:u\{([\da-f]+)\}|u([\da-f]{4})|(.))/gi,
    (_whole, long?: string, short?: string, letter = '') => {
      const digits = long ?? short;
      return digits
        ? String.fromCodePoint(Number.parseInt(digits, 16))
        : (ESCAPES[letter] ?? letter);
    },
  );
}

/** The code in a folder, without comments. `skipped` has names of folders in it. */
export function codeIn(folder: string, skipped: readonly string[] = []): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !skipped.includes(name) && name !== 'node_modules')
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return codeIn(path);
      return CODE.test(entry.name) ? readFileSync(path, 'utf8').replace(COMMENT, '') : [];
    });
}

export function keysIn(code: readonly string[]): Set<string> {
  const calls = code.flatMap((text) => [...text.matchAll(CALL)]);
  return new Set(
    calls.map(([, single, double, back]) => unescaped(single ?? double ?? back ?? '')),
  );
}
