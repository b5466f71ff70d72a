import { createRequire } from 'node:module';
import { isText } from '../text/content.ts';
import type { Colour, Terminal } from './terminal.ts';

const COLOURS = {
  create: 'green',
  exists: 'blue',
  identical: 'blue',
  conflict: 'red',
  force: 'yellow',
  skip: 'yellow',
  route: 'green',
  insert: 'green',
  change: 'cyan',
  dependency: 'bold',
  run: 'bold',
  readme: 'bold',
  rm: 'red',
  rmdir: 'red',
  missing: 'dim',
  notempty: 'blue',
  keep: 'yellow',
  merge: 'cyan',
} as const satisfies Record<string, Colour>;

export type Status = keyof typeof COLOURS;

export interface Line {
  status: Status;
  /** The file or folder; for `dependency`, the generator and its name; for `run`, a recipe's line. */
  path: string;
  detail?: string | undefined;
  /** How many dependencies deep the action is. */
  depth: number;
}

export function formatLine(
  terminal: Terminal,
  word: string,
  colour: Colour,
  line: Omit<Line, 'status'>,
): string {
  const detail = line.detail ? `  ${terminal.paint('dim', line.detail)}` : '';
  return `${terminal.paint(colour, word.padStart(12))}  ${'  '.repeat(line.depth)}${line.path}${detail}`;
}

export function formatStatus(terminal: Terminal, line: Line): string {
  return formatLine(terminal, line.status, COLOURS[line.status], line);
}

export function unifiedDiff(
  path: string,
  before: Buffer | undefined,
  after: Buffer | undefined,
): string {
  if ([before, after].some((content) => content && !isText(content)))
    return `Binary file ${path} differs`;
  const diff: typeof import('diff') = createRequire(import.meta.url)('diff');
  const [from, to] = [before ? `a/${path}` : '/dev/null', after ? `b/${path}` : '/dev/null'];
  const patch = diff.createTwoFilesPatch(
    from,
    to,
    before?.toString() ?? '',
    after?.toString() ?? '',
    undefined,
    undefined,
    {
      context: 3,
    },
  );
  return patch.slice(patch.indexOf('--- ')).replace(/\n$/, '');
}

export function paintDiff(terminal: Terminal, diff: string): string {
  return diff.replace(/^[-+@].*/gm, (line) => {
    if (line.startsWith('@')) return terminal.paint('cyan', line);
    return terminal.paint(line.startsWith('+') ? 'green' : 'red', line);
  });
}

/** What a run has to say. It is held back until the files are on disk, so it claims nothing that failed. */
export class Report {
  readonly lines: Line[] = [];
  readonly notices = new Set<string>();
  /** Printed even under `--quiet`. */
  readonly warnings = new Set<string>();
  readonly readmes: string[] = [];
  readonly diffs: string[] = [];

  print(
    terminal: Terminal,
    { json, quiet, pretend }: { json: boolean; quiet: boolean; pretend: boolean },
  ): void {
    if (json) {
      const { lines: actions, notices, warnings, diffs } = this;
      const diff = diffs.length > 0 ? `${diffs.join('\n')}\n` : undefined;
      terminal.print(
        JSON.stringify(
          { pretend, actions, notices: [...notices], warnings: [...warnings], diff },
          undefined,
          2,
        ),
      );
      return;
    }
    const lines = quiet ? [] : this.lines.map((line) => formatStatus(terminal, line));
    const diffs = this.diffs.map((diff) => paintDiff(terminal, diff));
    const notices = quiet
      ? []
      : [...this.notices, ...(pretend ? ['This was a preview. Nothing was changed.'] : [])];
    const text = [lines, diffs, notices]
      .filter((part) => part.length > 0)
      .map((part) => part.join('\n'));
    if (text.length > 0) terminal.print(text.join('\n\n'));
    for (const warning of this.warnings) terminal.warn(terminal.paint('yellow', warning));
  }
}
