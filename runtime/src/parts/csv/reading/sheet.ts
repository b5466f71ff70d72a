import { decode, FileProblem } from './decoding.ts';
import { filledCells, HEADER_WITHIN, type Line, linesIn } from './lines.ts';

const SEPARATORS = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
]);
/** Excel's way to name the separator. It does not show that line. */
const DIRECTIVE = /^"?sep=(.)"?[,;\t]*(\n|$)/i;

type HeadingTest = (cell: string) => boolean;

export interface Layout {
  encoding: string;
  /** `commas`, `semicolons` or `tabs`, or else the character in quotation marks. */
  separators: string;
  /** The header's line, if there is something above it. */
  line: number | undefined;
}

export interface Sheet {
  header: Line;
  /** The number of columns up to the last that has a heading. */
  width: number;
  separator: string;
  /** The lines before the header. */
  above: Line[];
  layout: Layout;
  /** The layout in English. */
  description: string;
  isHeading: HeadingTest;
  /** The lines after the header. It can be called more than once. */
  rows(): AsyncGenerator<Line[]>;
}

/** The start of the file, as one separator splits it. */
interface Start {
  separator: string;
  lines: Line[];
  /** What stopped the reading. It may be only this separator that does not fit. */
  problem?: FileProblem;
}

async function startOf(pieces: Iterable<string>, separator: string): Promise<Start> {
  const lines: Line[] = [];
  try {
    for await (const more of linesIn(pieces, separator)) {
      lines.push(...more.slice(0, HEADER_WITHIN - lines.length));
      if (lines.length === HEADER_WITHIN) break;
    }
  } catch (problem) {
    if (!(problem instanceof FileProblem)) throw problem;
    return { separator, lines, problem };
  }
  return { separator, lines };
}

function countHeadings({ cells }: Line, isHeading: HeadingTest): number {
  // Split at the wrong separator, "title,,," would pass for a heading.
  return new Set(cells.filter((cell) => !/[,;\t]/.test(cell) && isHeading(cell))).size;
}

/** The line with the most headings. Where files were joined, it is the first file's header, even if that has fewer. */
function headerIn({ lines }: Start, isHeading: HeadingTest): { header: Line; score: number }[] {
  const counts = lines.map((line) => countHeadings(line, isHeading));
  const most = Math.max(1, ...counts);
  const best = counts.indexOf(most);
  const isEarlierHeader = (line: Line, index: number): boolean =>
    index < best - 1 && 2 * (counts[index] ?? 0) > filledCells(line).length;
  const header = lines.find(isEarlierHeader) ?? lines[best];
  if (!header) return [];
  // With one column, the separator is the one that splits no row.
  const splits = lines.some(
    ({ number, cells }) => number > header.number && cells.length > header.cells.length,
  );
  return [{ header, score: most - (splits ? 0.5 : 0) }];
}

/** Finds the separator and the header. Gives nothing if no line near the top has a cell that `isHeading`. */
export async function openSheet(bytes: Buffer, isHeading: HeadingTest): Promise<Sheet | undefined> {
  const text = decode(bytes);
  const [first = ''] = text.pieces();
  const [directive = '', named] = DIRECTIVE.exec(first) ?? [];
  function* pieces(): Generator<string> {
    let hidden = directive.length;
    for (const piece of text.pieces()) {
      yield piece.slice(hidden);
      hidden = 0;
    }
  }
  const starts: Start[] = [];
  for (const separator of named && named !== '"' ? [named] : SEPARATORS.keys())
    starts.push(await startOf(pieces(), separator));
  const [best] = starts
    .flatMap((start) => headerIn(start, isHeading).map((found) => ({ ...start, ...found })))
    .sort((a, b) => b.score - a.score);
  if (!best) {
    const problem = starts.find((start) => start.problem && start.lines.length === 0)?.problem;
    if (problem) throw problem;
    return undefined;
  }
  const { header, separator, lines } = best;
  const above = lines.slice(0, lines.indexOf(header));
  const separators = SEPARATORS.get(separator) ?? `“${separator}”`;
  const line = above.length > 0 ? header.number : undefined;
  return {
    header,
    width: header.cells.findLastIndex((cell) => cell.trim() !== '') + 1,
    separator,
    above,
    layout: { encoding: text.encoding, separators, line },
    description: `${text.encoding} with ${separators}${line ? `, from its header in line ${line}` : ''}`,
    isHeading,
    async *rows() {
      for await (const more of linesIn(pieces(), separator))
        yield more.filter(({ number }) => number > header.number);
    },
  };
}
