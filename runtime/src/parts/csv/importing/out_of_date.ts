import { currentTimeZone, translate } from '../../../extend.ts';
import { type AnyModel, datetime } from '../../../index.ts';
import { CellProblem, DATE_ORDERS, precisionOf, readMoment } from '../reading/spellings.ts';

const MOMENT = datetime();

/** A spreadsheet may have put the day or the month first. */
function readingsOf(cell: string): Date[] {
  return DATE_ORDERS.flatMap((dates) => {
    try {
      const text = readMoment(cell, { dates, hasDottedDates: false }, currentTimeZone());
      return MOMENT.cast(text).value ?? [];
    } catch (error) {
      if (error instanceof CellProblem) return [];
      throw error;
    }
  });
}

/** Why a row with this `updated_at` could undo somebody's later change to its record, if it could. */
export function whyOutOfDate(record: AnyModel, cell: string): string | undefined {
  const stored = cell && record.isReadable('updated_at') && record.updated_at;
  if (!(stored instanceof Date)) return undefined;
  const [ages, step] = [
    readingsOf(cell).map((each) => Number(stored) - Number(each)),
    precisionOf(cell),
  ];
  if (ages.length === 0)
    return translate(
      '“{text}” is not a date and time that can be read, so this row may be out of date. Export again, or choose to overwrite',
      { text: cell },
    );
  return ages.some((age) => Math.abs(age) < step) || ages.every((age) => age < 0)
    ? undefined
    : translate(
        'This row is out of date: its record has been changed since the export. Export again, or choose to overwrite',
      );
}
