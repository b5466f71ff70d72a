import { translate } from '../../../extend.ts';
import type { Report } from '../importing/report.ts';
import { bare } from './headings.ts';
import { BATCH, filledCells, type Line } from './lines.ts';
import type { Sheet } from './sheet.ts';
import { Totals } from './totals.ts';

// Not every line of a file is a record. One that is certainly none is skipped, and the report says so.
// One that may or may not be a record is refused until the user has decided.

const FENCE = /^(```|~~~)\w*$/;
/** A line drawn across the table, or the mark with which DOS programs end a file. */
const RULE = /^([-=_]{3,}|\cZ)$/;

/** How the last line of a report tends to start. */
const FOOTER =
  /^(\(?[\d,.]+ (rows?|records?)\b|(exported|generated|printed|end of)\b|page \d|source:|# )/i;

function isTitle(line: Line, { header, width, above }: Sheet): boolean {
  const [first = '', second] = filledCells(line);
  const isSetOff = header.number - line.number > above.length - above.indexOf(line);
  if (FENCE.test(first) || /^#|:$/.test(first)) return true;
  if (second === undefined) return width > 1 || isSetOff;
  // As in "Orders, March 2026", where the comma is no separator.
  const isProse = line.cells.length < width && !/[,;\t]\S/.test(line.raw);
  return isProse || (isSetOff && filledCells(line).length < width);
}

function checkTitles(sheet: Sheet, report: Report): void {
  for (const line of sheet.above) {
    if (isTitle(line, sheet)) report.skip(line, translate('above the header'));
    else
      report.add(
        line.number,
        undefined,
        translate(
          'This row is above the header in line {line}, and could be a record. Move it below the header, or delete it',
          { line: sheet.header.number },
        ),
      );
  }
}

function repeatsHeader({ cells }: Line, { header, width }: Sheet): boolean {
  const isSame = (cell: string, index: number): boolean =>
    bare(cell) === bare(header.cells[index] ?? '');
  return cells.length >= width && cells.every(isSame);
}

function isAnyHeader(line: Line, { isHeading, width }: Sheet): boolean {
  const filled = filledCells(line);
  // Most rows are told from a header by their first two cells.
  if (!filled.slice(0, 2).some(isHeading)) return false;
  const count = new Set(filled.filter(isHeading)).size;
  return 2 * count > filled.length && (count > 1 || line.cells.length < width);
}

/** Two stray quotation marks make one value of all that lies between them, and the file is still valid CSV. */
function holdsRows({ cells }: Line, { separator, width, header }: Sheet): boolean {
  const spaced = `${separator} `;
  return cells.some((cell, index) => {
    // A line break at the end of a value swallows no row.
    if (width === 1 || !cell.trimEnd().includes('\n')) return false;
    // The lines in between are not asked: they may be as ragged as any others.
    const lines = cell.split('\n');
    const [first = '', last = ''] = [lines[0], lines.at(-1)];
    if (`${first}\n${last}`.includes(spaced) && !header.raw.includes(spaced)) return false;
    return (
      index + first.split(separator).length === cells.length &&
      last.split(separator).length === index + 1
    );
  });
}

/** Decides about each line after the header. */
class Sorter {
  readonly #sheet: Sheet;
  readonly #report: Report;
  #totals = new Totals();
  #previous: Line;
  #hasLoneValues = false;
  #isAfterFence = false;

  constructor(sheet: Sheet, report: Report) {
    this.#sheet = sheet;
    this.#report = report;
    this.#previous = sheet.header;
  }

  isRecord(line: Line, next: Line | undefined): boolean {
    const [sheet, report, filled] = [this.#sheet, this.#report, filledCells(line)];
    const isHeader = repeatsHeader(line, sheet);
    const isFence = filled.length === 1 && FENCE.test(filled[0] ?? '');
    if (isHeader || isFence || filled.every((cell) => RULE.test(cell))) {
      if (isHeader) this.#totals = new Totals();
      if (isHeader || isFence) this.#isAfterFence = isFence;
      report.skip(
        line,
        isHeader
          ? translate('the header again')
          : isFence
            ? translate('a code fence')
            : translate('no values'),
      );
      return false;
    }
    const doubt = this.#doubtAbout(line, !next || repeatsHeader(next, sheet));
    this.#previous = line;
    if (doubt && report.refusesDoubt(line.number, undefined, doubt)) return false;
    this.#totals.add(line);
    this.#hasLoneValues ||= filled.length === 1;
    return true;
  }

  #doubtAbout(line: Line, isLast: boolean): string | undefined {
    const [sheet, { length }] = [this.#sheet, line.cells];
    if (isAnyHeader(line, sheet))
      return translate(
        'This looks like the header of another file, with other columns than in line {line}. Import each file by itself',
        { line: sheet.header.number },
      );
    if (this.#isAfterFence) return translate('This comes after the closing code fence. Delete it');
    if (this.#totals.match(line, isLast))
      return translate('This looks like a row of totals. Delete it');
    if (length < sheet.width)
      return translate(
        "This row has {count} of the header's {width} columns, so its values may be misplaced. Add the missing separators, or delete it if it is no record",
        { count: length, width: sheet.width },
      );
    if (holdsRows(line, sheet))
      return translate(
        'A quotation mark opens in this row and closes only after what looks like further rows. If it belongs to the text, put the whole value in quotation marks and double that one',
      );
    return this.#isNote(line, isLast)
      ? translate('This looks like a note under the table. Delete it')
      : undefined;
  }

  /** A spreadsheet pads a note with empty cells, so only its words or an empty row before it give it away. */
  #isNote(line: Line, isLast: boolean): boolean {
    const [text = '', other] = filledCells(line);
    const { width, header } = this.#sheet;
    if (other !== undefined || width === 1 || this.#hasLoneValues) return false;
    const isSetOff = line.number > this.#previous.number + 1 && this.#previous !== header;
    return FOOTER.test(text) || (isLast && isSetOff);
  }
}

/** The lines that are records, in batches. Every other line that is not empty goes into the report. */
export async function* dataRows(sheet: Sheet, report: Report): AsyncGenerator<Line[]> {
  checkTitles(sheet, report);
  const [sorter, batch]: [Sorter, Line[]] = [new Sorter(sheet, report), []];
  let held: Line | undefined;
  for await (const lines of sheet.rows()) {
    for (const line of lines) {
      if (held && sorter.isRecord(held, line)) batch.push(held);
      held = line;
      if (batch.length === BATCH) yield batch.splice(0);
    }
  }
  if (held && sorter.isRecord(held, undefined)) batch.push(held);
  yield batch;
}
