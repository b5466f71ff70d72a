import { localMoments, plainText, type TimeZone } from '../../../extend.ts';
import { date } from '../../../index.ts';

// From how a spreadsheet writes a date or a number to how a model takes it. What is not understood is left for the model to refuse.

export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;

export interface Formats {
  dates: (typeof DATE_ORDERS)[number] | undefined;
  numbers: (typeof DECIMAL_MARKS)[number] | undefined;
}

/** What is wrong with one cell, in the words of a model's errors. */
export class CellProblem extends Error {}

const WORDS = {
  true: 'x ✓ ✔ t wahr ja j vrai oui verdadero verdadeiro sí si sì sim vero waar sant sand prawda tak',
  false: 'f falsch nein faux non falso não onwaar nee falskt falsk usann nej nei fałsz nie',
};
const BOOLEANS = new Map(
  Object.entries(WORDS).flatMap(([value, words]) => words.split(' ').map((word) => [word, value])),
);

/** Spreadsheets write true and false in their user's language, and people tick a cell with an x. */
export function readBoolean(cell: string): string {
  return BOOLEANS.get(cell.trim().toLowerCase()) ?? cell;
}

let monthNames: string[][] | undefined;

/** A month's number, from its name or the start of it, where that fits only one month. */
export function monthOf(word: string): number | undefined {
  monthNames ??= Array.from({ length: 12 }, (_, month) =>
    ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt']
      .map((locale) => new Date(2001, month, 15).toLocaleString(locale, { month: 'long' }))
      .concat(month === 2 ? ['mrz', 'mrt'] : [])
      .map((name) => name.toLowerCase()),
  );
  const start = word.toLowerCase();
  const [month, other] = monthNames.flatMap((names, index) =>
    names.some((name) => name.startsWith(start)) ? index + 1 : [],
  );
  return start.length >= 3 && !other ? month : undefined;
}

const DAY_FIRST =
  /^(?<day>\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:de )?(?<month>\p{L}+)\.?,?[-/ ]?(?:de )?(?<year>\d{4}|\d\d)$/u;
const MONTH_FIRST =
  /^(?<month>\p{L}+)\.?[- ](?<day>\d\d?)(?:st|nd|rd|th)?,?[- ](?<year>\d{4}|\d\d)$/u;

function assertWholeYear(year: string, text: string): void {
  if (year.length < 4) throw new CellProblem(`“${text}” needs all four digits of its year`);
}

/** `14 Mar 2026` or `March 14, 2026` */
function namedDay(text: string): string {
  const {
    day,
    month = '',
    year = '',
  } = (DAY_FIRST.exec(text) ?? MONTH_FIRST.exec(text))?.groups ?? {};
  const number = day && monthOf(month);
  if (!number) return text;
  assertWholeYear(year, text);
  return `${year}-${number}-${day}`;
}

const DAY = date();
const spelt = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

function dayOf(text: string, order: Formats['dates']): string {
  const [, first, , second, year = ''] =
    /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/.exec(text) ?? [];
  if (!year) return namedDay(text);
  assertWholeYear(year, text);
  const readings = { dmy: `${year}-${second}-${first}`, mdy: `${year}-${first}-${second}` };
  const days = [
    ...new Set(
      (order ? [order] : DATE_ORDERS).flatMap((each) => DAY.cast(readings[each]).value ?? []),
    ),
  ];
  if (days.length > 1)
    throw new CellProblem(
      `“${text}” is ambiguous: ${days.map((day) => spelt.format(new Date(day))).join(' or ')}. Choose the date format`,
    );
  if (!days[0])
    throw new CellProblem(`“${text}” is not a valid date${order ? ' in the chosen format' : ''}`);
  return days[0];
}

export function readTime(cell: string): string {
  const text = plainText(cell);
  const [, hour, rest, half] =
    /^(0?[1-9]|1[0-2])((?::\d\d){1,2}) ?([ap])\.?m\.?$/i.exec(text) ?? [];
  return half ? `${(Number(hour) % 12) + (/p/i.test(half) ? 12 : 0)}${rest}` : text;
}

function partsOf(cell: string): [day: string, clock: string] {
  const text = plainText(cell);
  const [, day = text, clock = ''] = /^(.{6,30}?),?[T ] ?(\d\d?:.*)$/.exec(text) ?? [];
  return [day, readTime(clock)];
}

export function readDate(cell: string, { dates }: Formats): string {
  const [day, clock] = partsOf(cell);
  return /^[0:]*$/.test(clock) ? dayOf(day, dates) : cell;
}

export function readMoment(cell: string, { dates }: Formats, zone: TimeZone): string {
  const [day, clock] = partsOf(cell);
  const text = `${dayOf(day, dates)} ${clock || '00:00'}`;
  const moments = localMoments(text, zone);
  if (!moments) return text;
  const [moment, other] = moments;
  if (!moment)
    throw new CellProblem(`“${cell}” does not exist in ${zone.name}, where the clocks skip it`);
  if (other)
    throw new CellProblem(
      `“${cell}” is ambiguous: it comes twice in ${zone.name}. Add ${zone.offsetOf(moment)} or ${zone.offsetOf(other)}`,
    );
  return moment.toISOString();
}

export const DAY_MS = 86_400_000;

/** The smallest step, in milliseconds, that a cell's time shows: a minute for `09:30`, a day if it has none. */
export function precisionOf(cell: string): number {
  const [clock, seconds, fraction = ''] = /\d:\d\d(:\d\d(?:[.,](\d+))?)?/.exec(cell) ?? [];
  return seconds ? Math.max(1, 1000 / 10 ** fraction.length) : clock ? 60_000 : DAY_MS;
}

/** A spreadsheet shows a number of more digits than this in scientific notation, and saves it so. */
export const LONGEST_SHOWN = 11;

/** `1.2495E+03` as `1249.5`, without passing through a float. */
function writtenOut(
  text: string,
  whole: string,
  fraction: string,
  exponent: number,
  isWhole: boolean,
): string {
  if (exponent > fraction.length && (isWhole || exponent >= LONGEST_SHOWN))
    throw new CellProblem(
      `“${text}” has lost digits. In the spreadsheet, format the column as a number`,
    );
  const [sign, digits] = [whole.startsWith('-') ? '-' : '', whole.replace('-', '')];
  const zeros = '0'.repeat(Math.abs(exponent));
  const [all, point] = [zeros + digits + fraction + zeros, zeros.length + digits.length + exponent];
  const places = /^\d*[1-9]/.exec(all.slice(point))?.[0] ?? '';
  return `${sign}${all.slice(0, point) || '0'}${places && '.'}${places}`;
}

const NUMBERS = {
  point: /^([-+]?(?:\d*|[1-9]\d{0,2}(?:[,'’ ]\d{3})+))(?:\.(\d+))?(e[-+]?\d{1,3})?$/i,
  comma: /^([-+]?(?:\d*|[1-9]\d{0,2}(?:[.'’ ]\d{3})+))(?:,(\d+))?(e[-+]?\d{1,3})?$/i,
};

/** Between commas, a number that has only a point is as an export writes it. */
export function readNumber(
  cell: string,
  { numbers }: Formats,
  type: 'integer' | 'float' | 'decimal',
  separator: string,
): string {
  const text = plainText(cell);
  if (/^-?\d+$/.test(text)) return text;
  const isWhole = type === 'integer';
  const marks = numbers
    ? [numbers]
    : separator === ',' && !text.includes(',')
      ? (['point'] as const)
      : DECIMAL_MARKS;
  const readings = marks.flatMap((mark) => {
    const [match, whole = '', fraction = '', exponent = ''] = NUMBERS[mark].exec(text) ?? [];
    if (exponent && /\d\D/.test(whole)) return [];
    if (exponent && type !== 'float' && (whole || fraction))
      return writtenOut(
        text,
        whole.replace(/[^-\d]/g, ''),
        fraction,
        Number(exponent.slice(1)),
        isWhole,
      );
    const places = /^\d*[1-9]/.exec(fraction)?.[0] ?? '';
    const isDoubtful = isWhole && fraction.length === 3 && marks.length === 1 && !numbers;
    return match && !isDoubtful && /\d/.test(whole + fraction)
      ? `${whole.replace(/[^-\d]/g, '') || '0'}${places && '.'}${places}${exponent}`.replace(
          /^-\./,
          '-0.',
        )
      : [];
  });
  const [reading, other] = new Set(readings);
  if (other)
    throw new CellProblem(
      `“${text}” is ambiguous: ${reading} or ${other}. Choose the number format`,
    );
  if (!reading && numbers) throw new CellProblem(`“${text}” is not a number in the chosen format`);
  return reading ?? text;
}
