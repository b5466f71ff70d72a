import { translate } from '../../extend.ts';
import { currentLocale, formatDate, formatNumber } from '../../index.ts';

// The calendar behind the keys that `totalsBy` gives to periods.

export const PERIODS = ['day', 'week', 'month', 'quarter', 'year'] as const;
export type Period = (typeof PERIODS)[number];

const DAY_MS = 86_400_000;
const LENGTHS: Record<Period, [number, 'days' | 'months']> = {
  day: [1, 'days'],
  week: [7, 'days'],
  month: [1, 'months'],
  quarter: [3, 'months'],
  year: [12, 'months'],
};
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

export interface Span {
  label: string;
  firstDay: string;
  lastDay: string;
  /** It goes up by one from each period to the next. */
  place: number;
}

function dayText(day: Date): string {
  return day.toISOString().slice(0, 10);
}

/** Gives nothing for a key that is no period, such as a damaged date. */
export function spanOf(key: unknown, period: Period): Span | undefined {
  const [, year, month = '01', day = '01', quarter] =
    /^(\d{4})(?:-(\d\d)(?:-(\d\d))?|-Q([1-4]))?$/.exec(String(key)) ?? [];
  const first = new Date(`${year}-${month}-${day}T00:00Z`);
  if (!year || Number.isNaN(Number(first))) return undefined;
  if (quarter) first.setUTCMonth(3 * Number(quarter) - 3);

  const [[length, unit], last] = [LENGTHS[period], new Date(first)];
  if (unit === 'days') last.setUTCDate(last.getUTCDate() + length - 1);
  else last.setUTCMonth(last.getUTCMonth() + length, 0);
  const start = unit === 'days' ? Number(first) / DAY_MS : 12 * Number(year) + first.getUTCMonth();
  const labels: Record<Period, () => string> = {
    day: () => formatDate(dayText(first)),
    week: () => translate('Week of {day}', { day: formatDate(dayText(first)) }),
    month: () =>
      currentLocale() === 'en'
        ? `${MONTHS[first.getUTCMonth()]} ${year}`
        : formatDate(dayText(first), { month: 'short', year: 'numeric' }),
    quarter: () =>
      translate('Q{quarter} {year}', {
        quarter: formatNumber(quarter ?? ''),
        year: formatNumber(year),
      }),
    year: () => formatNumber(year),
  };
  return {
    label: labels[period](),
    firstDay: dayText(first),
    lastDay: dayText(last),
    place: Math.floor(start / length),
  };
}
