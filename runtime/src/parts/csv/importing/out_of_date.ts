import { currentTimeZone } from '../../../kernel/time_zone.ts';
import { permits } from '../../../model/access/field_checks.ts';
import { datetime } from '../../../model/fields/casts.ts';
import type { AnyRecord } from '../../../model/record.ts';
import { stateOf } from '../../../model/state.ts';
import { CellProblem, DATE_ORDERS, precisionOf, readMoment } from '../reading/spellings.ts';

/** A spreadsheet may have put the day or the month first. */
function readingsOf(cell: string): Date[] {
  return DATE_ORDERS.flatMap((dates) => {
    try {
      const text = readMoment(cell, { dates, numbers: undefined }, currentTimeZone());
      return datetime.safeParse(text).data ?? [];
    } catch (error) {
      if (error instanceof CellProblem) return [];
      throw error;
    }
  });
}

/** Why a row with this `updated_at` could undo somebody's later change to its record, if it could. */
export function whyOutOfDate(record: AnyRecord, cell: string): string | undefined {
  const state = stateOf(record);
  const isKnown = cell && state.definition.hasTimestamps && permits(record, 'read', 'updated_at');
  const stored = isKnown && state.stored('updated_at');
  if (!(stored instanceof Date)) return undefined;
  const [ages, step] = [
    readingsOf(cell).map((each) => Number(stored) - Number(each)),
    precisionOf(cell),
  ];
  if (ages.length === 0)
    return `“${cell}” is not a date and time that can be read, so this row may be out of date. Export again, or choose to overwrite`;
  return ages.some((age) => Math.abs(age) < step) || ages.every((age) => age < 0)
    ? undefined
    : 'This row is out of date: its record has been changed since the export. Export again, or choose to overwrite';
}
