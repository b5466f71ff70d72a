import { localMoments, plainText, type TimeZone, translate } from '../../../extend.ts';
import { currentLocale, date, formatDate, formatList, formatNumber } from '../../../index.ts';

// From how a spreadsheet writes a date or a number to how a model takes it. What is not understood is left for the model to refuse.

export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;

export interface Formats {
  dates: (typeof DATE_ORDERS)[number] | undefined;
  numbers: (typeof DECIMAL_MARKS)[number] | undefined;
}

/** The formats that the user chose, and what can be taken for granted where they chose none. */
export interface Conventions extends Formats {
  /** Whether the day comes first in 03.04.2026. */
  hasDottedDates: boolean;
  /** Whether the dot in 1.234 is a decimal point. */
  hasDecimalPoint: boolean;
}

type DateConventions = Pick<Conventions, 'dates' | 'hasDottedDates'>;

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
  if (year.length < 4)
    throw new CellProblem(translate('“{text}” needs all four digits of its year', { text }));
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
const inEnglish = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

/** With the month's name, so that it cannot be misread. */
function spelt(day: string): string {
  return currentLocale() === 'en'
    ? inEnglish.format(new Date(day))
    : formatDate(day, { dateStyle: 'long' });
}

function dayOf(text: string, { dates, hasDottedDates }: DateConventions): string {
  const [, first, mark, second, year = ''] =
    /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/.exec(text) ?? [];
  if (!year) return namedDay(text);
  assertWholeYear(year, text);
  const order = dates ?? (mark === '.' && hasDottedDates ? 'dmy' : undefined);
  const readings = { dmy: `${year}-${second}-${first}`, mdy: `${year}-${first}-${second}` };
  const days = [
    ...new Set(
      (order ? [order] : DATE_ORDERS).flatMap((each) => DAY.cast(readings[each]).value ?? []),
    ),
  ];
  if (days.length > 1)
    throw new CellProblem(
      translate('“{text}” is ambiguous: {readings}. Choose the date format', {
        text,
        readings: formatList(days.map(spelt), 'or'),
      }),
    );
  if (!days[0])
    throw new CellProblem(
      dates
        ? translate('“{text}” is not a valid date in the chosen format', { text })
        : translate('“{text}” is not a valid date', { text }),
    );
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

export function readDate(cell: string, conventions: DateConventions): string {
  const [day, clock] = partsOf(cell);
  return /^[0:]*$/.test(clock) ? dayOf(day, conventions) : cell;
}

export function readMoment(cell: string, conventions: DateConventions, zone: TimeZone): string {
  const [day, clock] = partsOf(cell);
  const text = `${dayOf(day, conventions)} ${clock || '00:00'}`;
  const moments = localMoments(text, zone);
  if (!moments) return text;
  const [moment, other] = moments;
  if (!moment)
    throw new CellProblem(
      translate('“{text}” does not exist in {zone}, where the clocks skip it', {
        text: cell,
        zone: zone.name,
      }),
    );
  if (other)
    throw new CellProblem(
      translate('“{text}” is ambiguous: it comes twice in {zone}. Add {first} or {second}', {
        text: cell,
        zone: zone.name,
        first: zone.offsetOf(moment),
        second: zone.offsetOf(other),
      }),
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
      translate('“{text}” has lost digits. In the spreadsheet, format the column as a number', {
        text,
      }),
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

export function readNumber(
  cell: string,
  { numbers, hasDecimalPoint }: Conventions,
  type: 'integer' | 'float' | 'decimal',
): string {
  const text = plainText(cell);
  if (/^-?\d+$/.test(text)) return text;
  const isWhole = type === 'integer';
  const marks = numbers
    ? [numbers]
    : hasDecimalPoint && !text.includes(',')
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
  if (reading && other)
    throw new CellProblem(
      translate('“{text}” is ambiguous: {readings}. Choose the number format', {
        text,
        readings: formatList(
          [reading, other].map((each) => formatNumber(each)),
          'or',
        ),
      }),
    );
  if (!reading && numbers)
    throw new CellProblem(translate('“{text}” is not a number in the chosen format', { text }));
  return reading ?? text;
}
