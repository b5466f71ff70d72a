import type { TimeZone } from '../kernel/time_zone.ts';
import { date, plainText } from '../model/casts.ts';
import { localMoments, skippedIn } from '../model/local_moments.ts';

// From how a spreadsheet writes a date or a number to how a model takes it. What is not understood is left for the model to refuse.

export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;

export interface Formats {
  dates: (typeof DATE_ORDERS)[number] | undefined;
  numbers: (typeof DECIMAL_MARKS)[number] | undefined;
}

/** What is wrong with one cell, in the words of a model's errors. */
export class CellProblem extends Error {}

const spelt = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

function dayOf(text: string, order: Formats['dates']): string {
  const [, first, , second, year = ''] =
    /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/.exec(text) ?? [];
  if (!year) return text;
  if (year.length < 4) throw new CellProblem(`“${text}” needs all four digits of its year`);
  const readings = { dmy: `${year}-${second}-${first}`, mdy: `${year}-${first}-${second}` };
  const days = [
    ...new Set(
      (order ? [order] : DATE_ORDERS).flatMap((each) => date.safeParse(readings[each]).data ?? []),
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
  const [, day = text, clock = ''] = /^([\d/. -]{6,12}?),?[T ] ?(\d\d?:.*)$/.exec(text) ?? [];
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
  if (!moment) throw new CellProblem(`“${cell}” ${skippedIn(zone)}`);
  if (other)
    throw new CellProblem(
      `“${cell}” is ambiguous: it comes twice in ${zone.name}. Add ${zone.offsetOf(moment)} or ${zone.offsetOf(other)}`,
    );
  return moment.toISOString();
}

const NUMBERS = {
  point: /^([-+]?(?:\d*|[1-9]\d{0,2}(?:[,'’ ]\d{3})+))(?:\.(\d+))?(e[-+]?\d+)?$/i,
  comma: /^([-+]?(?:\d*|[1-9]\d{0,2}(?:[.'’ ]\d{3})+))(?:,(\d+))?(e[-+]?\d+)?$/i,
};

/** Between commas, a number that has only a point is as an export writes it. */
export function readNumber(
  cell: string,
  { numbers }: Formats,
  isWhole: boolean,
  separator: string,
): string {
  const text = plainText(cell);
  if (/^-?\d+$/.test(text)) return text;
  if (isWhole && /\de/i.test(text))
    throw new CellProblem(
      `“${text}” has lost digits. In the spreadsheet, format the column as a number`,
    );
  const marks = numbers
    ? [numbers]
    : separator === ',' && !text.includes(',')
      ? (['point'] as const)
      : DECIMAL_MARKS;
  const readings = marks.flatMap((mark) => {
    const [match, whole = '', fraction = '', exponent = ''] = NUMBERS[mark].exec(text) ?? [];
    const places = /^\d*[1-9]/.exec(fraction)?.[0] ?? '';
    const isDoubtful = isWhole && fraction.length === 3 && marks.length === 1 && !numbers;
    return match && !isDoubtful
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
