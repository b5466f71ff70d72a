import { CsvError, parse } from 'csv-parse';
import { pauseIfDue, translate } from '../../../extend.ts';
import { FileProblem } from './decoding.ts';

export const MOST_LINES = 250_000;
export const MOST_COLUMNS = 2000;
/** Room for a title, and for notes under it. */
export const HEADER_WITHIN = 25;
/** How many lines an import takes at a time. */
export const BATCH = 500;
const LONGEST_ROW = 2 ** 21;

export interface Line {
  /** The row number that a spreadsheet shows. A cell with line breaks is still in one row. */
  number: number;
  /** Without the spaces around them, unless those are inside quotation marks. */
  cells: string[];
  /** As the file has it. */
  raw: string;
}

export function filledCells({ cells }: Line): string[] {
  return cells.filter((cell) => cell.trim() !== '');
}

function strayQuote(line: number): FileProblem {
  return new FileProblem(
    translate(
      'A quotation mark opens in this row and is not closed where its value ends. Put the whole value in quotation marks, and double any that are inside it.',
    ),
    line,
  );
}

function tooWide(line: number): FileProblem {
  return new FileProblem(
    translate(
      'The row is too long: a file may have at most {count, number} columns. Delete the columns that you do not need.',
      { count: MOST_COLUMNS },
    ),
    line,
  );
}

function tooLong(line: number): FileProblem {
  return new FileProblem(
    translate('The row is too long, at over 2 MB. Check that each quotation mark in it is closed.'),
    line,
  );
}

function tooMany(): FileProblem {
  return new FileProblem(
    translate('The file may have at most {count, number} rows. Split it into several.', {
      count: MOST_LINES,
    }),
  );
}

/** The rows that are not empty, a piece of the text at a time. Throws FileProblem after the last good one. */
export async function* linesIn(
  pieces: Iterable<string>,
  delimiter: string,
): AsyncGenerator<Line[]> {
  let [number, unfinished] = [1, 0];
  const found: Line[] = [];
  const parser = parse({
    delimiter,
    record_delimiter: '\n',
    // Together these allow `5" disk`, but no text after the mark that closes a quoted value.
    relax_quotes: true,
    trim: true,
    relax_column_count: true,
    raw: true,
    on_record(row: unknown) {
      const { record: cells, raw }: { record: string[]; raw: string } = Object(row);
      if (cells.length > MOST_COLUMNS) throw tooWide(number);
      if (cells.some((cell) => cell.trim() !== '')) found.push({ number, cells, raw });
      [number, unfinished] = [number + 1, 0];
      return undefined;
    },
  });
  parser.on('error', () => {}).resume();
  const check = (error: unknown): void => {
    if (error) throw error instanceof CsvError ? strayQuote(number) : error;
    if (unfinished > LONGEST_ROW) throw tooLong(number);
    if (number > MOST_LINES + HEADER_WITHIN) throw tooMany();
  };
  for (const piece of pieces) {
    unfinished += piece.length;
    const error = await new Promise((resolve) => parser.write(piece, resolve));
    yield found.splice(0);
    check(error);
    await pauseIfDue();
  }
  const error = await new Promise((resolve) => parser.end((failure?: unknown) => resolve(failure)));
  yield found;
  check(error);
}
