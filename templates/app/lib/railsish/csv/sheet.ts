import { CsvError, parse } from 'csv-parse';
import { nextTurn } from '../kernel/turns.ts';
import { decode, FileProblem } from './decoding.ts';

export const MOST_LINES = 250_000;
const SLICE = 2 ** 15;
const LONGEST_ROW = 2 ** 21;
/** Room for a title, and for notes under it. */
const HEADER_WITHIN = 25;
const SEPARATORS = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
]);

export interface Line {
  /** Where it starts in the file, counted from 1. */
  number: number;
  cells: string[];
}

/** The rows that are not empty, a slice of the text at a time, so that other requests are answered meanwhile. */
async function* linesIn(text: string, delimiter: string): AsyncGenerator<Line[]> {
  let [number, count, unfinished] = [1, 0, 0];
  const found: Line[] = [];
  const take = (cells: string[]): undefined => {
    if (cells.some((cell) => cell.trim() !== '')) found.push({ number, cells });
    // The parser's own count is of where a row ends.
    for (const cell of cells) if (cell.includes('\n')) number += cell.split('\n').length - 1;
    [number, count, unfinished] = [number + 1, count + 1, 0];
  };
  const parser = parse({
    delimiter,
    record_delimiter: '\n',
    relax_quotes: true,
    relax_column_count: true,
    on_record: take,
  });
  parser.on('error', () => {}).resume();
  const bytes = Buffer.from(text);
  for (let start = 0; start < bytes.length + SLICE; start += SLICE) {
    const error = await new Promise((resolve) =>
      start < bytes.length
        ? parser.write(bytes.subarray(start, start + SLICE), resolve)
        : parser.end((failure?: unknown) => resolve(failure)),
    );
    unfinished += SLICE;
    yield found.splice(0);
    if (error instanceof CsvError || unfinished > LONGEST_ROW)
      throw new FileProblem(
        'A quotation mark opens here and is not closed, or the row is too long.',
        number,
      );
    if (error) throw error;
    if (count > MOST_LINES + HEADER_WITHIN)
      throw new FileProblem(
        `The file may have at most ${MOST_LINES.toLocaleString('en')} rows. Split it into several.`,
      );
    await nextTurn();
  }
}

async function firstLines(text: string, delimiter: string): Promise<Line[]> {
  const first: Line[] = [];
  try {
    for await (const lines of linesIn(text, delimiter)) {
      for (const line of lines) first.push(line);
      if (first.length >= HEADER_WITHIN) break;
    }
  } catch (error) {
    // It may be only this separator that does not fit. If not, reading the rows meets the problem again.
    if (!(error instanceof FileProblem)) throw error;
  }
  return first.slice(0, HEADER_WITHIN);
}

export interface Sheet {
  header: Line;
  separator: string;
  /** How it was read, for people. */
  description: string;
  rows(): AsyncGenerator<Line[]>;
}

/** The header is the line, and the separator the one, that gives the most cells which are `isHeading`. */
export async function openSheet(
  bytes: Buffer,
  isHeading: (cell: string) => boolean,
): Promise<Sheet | undefined> {
  const { text: whole, encoding } = decode(bytes);
  const [directive = '', named] = /^"?sep=(.)"?[,;\t]*(?=\n|$)/i.exec(whole) ?? [];
  const text = whole.slice(directive.length);
  let best: { header: Line; separator: string; score: number; isFirst: boolean } | undefined;
  for (const separator of named && named !== '"' ? [named] : SEPARATORS.keys()) {
    const lines = await firstLines(text, separator);
    for (const header of lines) {
      // With one column, the separator is the one that splits no row.
      const splits = lines.some(
        ({ number, cells }) => number > header.number && cells.length > header.cells.length,
      );
      const score = new Set(header.cells.filter(isHeading)).size - (splits ? 0.5 : 0);
      if (score > (best?.score ?? 0))
        best = { header, separator, score, isFirst: header === lines[0] };
    }
  }
  if (!best) return undefined;
  const { header, separator, isFirst } = best;
  return {
    header,
    separator,
    description: `${encoding} with ${SEPARATORS.get(separator) ?? `“${separator}”`}${isFirst ? '' : `, from its header in line ${header.number}`}`,
    async *rows() {
      for await (const lines of linesIn(text, separator))
        yield lines.filter(({ number }) => number > header.number);
    },
  };
}
