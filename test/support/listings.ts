import assert from 'node:assert/strict';
import { basename, dirname } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Project } from './project.ts';

const withoutTimestamps = (text: string): string => text.replace(/\b\d{14}_/g, 'TIMESTAMP_');

const comparableLines = (text: string): string[] =>
  withoutTimestamps(stripVTControlCharacters(text))
    .split('\n')
    .map((line) => line.trim().replace(/ +/g, ' '))
    .filter(Boolean);

/**
 * Asserts that a page shows the whole of an output. A `…` on its own line stands for any lines, and one inside a
 * line for any part of it. Blank lines, the widths of columns and the timestamps of migrations do not count.
 */
export function assertShows(shown: string, output: string): void {
  const patterns = comparableLines(shown).map((line) =>
    line === '…'
      ? '(?:.*\n)*?'
      : `${line.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('…', '.*')}\n`,
  );
  assert.ok(
    new RegExp(`^${patterns.join('')}$`).test(`${comparableLines(output).join('\n')}\n`),
    `The page shows:\n${shown}\nThe real output is:\n${output}`,
  );
}

/** Splits a listing into the path, which a comment on its first line gives, and the rest. */
function parse(listing: string): { path: string; code: string } {
  const [, path, code] = /^(?:\/\/|#) (\S+)\n(.*)$/s.exec(listing) ?? [];
  assert.ok(path, `This listing does not name its file:\n${listing}`);
  return { path, code };
}

export function writeListing(app: Project, listing: string): void {
  const { path, code } = parse(listing);
  app.write(path, code);
}

/** Applies a diff, whose unchanged and removed lines have to be in the file exactly once. */
export function applyDiff(app: Project, listing: string): void {
  const { path, code } = parse(listing);
  assert.doesNotMatch(code, /^[^ +\n-]/m, 'Each line of a diff starts with a space, + or -');
  const before = code.replace(/^\+.*\n/gm, '').replace(/^[ -]/gm, '');
  const after = code.replace(/^-.*\n/gm, '').replace(/^[ +]/gm, '');
  app.edit(path, (text: string) => {
    const around = text.split(before);
    assert.equal(around.length, 2, `${path} should have this once:\n${before}\nIt is:\n${text}`);
    return around.join(after);
  });
}

/** Asserts that a listing is part of its file. A migration may have another timestamp. */
export function assertQuotes(app: Project, listing: string): void {
  const { path, code } = parse(listing);
  const name = app
    .list(dirname(path))
    .find((file: string) => withoutTimestamps(file) === withoutTimestamps(basename(path)));
  assert.ok(name, `There is no ${path}`);
  const text = app.read(`${dirname(path)}/${name}`);
  assert.ok(text.includes(code), `The page shows:\n${code}\n${path} is:\n${text}`);
}
