import { CsvError, parse } from 'csv-parse';
import { pauseIfDue } from '../../../extend.ts';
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

const STRAY_QUOTE =
  'A quotation mark opens in this row and is not closed where its value ends. Put the whole value in quotation marks, and double any that are inside it.';
const TOO_WIDE = `The row is too long: a file may have at most ${MOST_COLUMNS.toLocaleString('en')} columns. Delete the columns that you do not need.`;
const TOO_LONG =
  'The row is too long, at over 2 MB. Check that each quotation mark in it is closed.';
const TOO_MANY = `The file may have at most ${MOST_LINES.toLocaleString('en')} rows. Split it into several.`;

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
      if (cells.length > MOST_COLUMNS) throw new FileProblem(TOO_WIDE, number);
      if (cells.some((cell) => cell.trim() !== '')) found.push({ number, cells, raw });
      [number, unfinished] = [number + 1, 0];
      return undefined;
    },
  });
  parser.on('error', () => {}).resume();
  const check = (error: unknown): void => {
    if (error) throw error instanceof CsvError ? new FileProblem(STRAY_QUOTE, number) : error;
    if (unfinished > LONGEST_ROW) throw new FileProblem(TOO_LONG, number);
    if (number > MOST_LINES + HEADER_WITHIN) throw new FileProblem(TOO_MANY);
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
