import { humanize } from '../../kernel/text.ts';
import { currentTimeZone } from '../../kernel/time_zone.ts';
import { type Column, isBlank } from '../../model/fields/column.ts';
import { EnumColumn } from '../../model/fields/enums.ts';
import { undefused } from './formulas.ts';
import {
  type Formats,
  readBoolean,
  readDate,
  readMoment,
  readNumber,
  readTime,
} from './reading/spellings.ts';

/** Gives what a form would send for a cell. Throws CellProblem. */
export type CellReader = (cell: string) => string;

function readerOfFilled(column: Column, formats: Formats, separator: string): CellReader {
  if (column instanceof EnumColumn) {
    const values: readonly string[] = column.values;
    return (cell) => {
      const text = undefused(cell).trim();
      const isMeant = (value: string): boolean =>
        [value, humanize(value)].some((name) => name.toLowerCase() === text.toLowerCase());
      const [value = text, other] = values.includes(text) ? [text] : values.filter(isMeant);
      return other ? text : value;
    };
  }
  const [{ type }, zone] = [column, currentTimeZone()];
  switch (type) {
    case 'integer':
    case 'float':
    case 'decimal':
      return (cell) => readNumber(cell, formats, type, separator);
    case 'boolean':
      return readBoolean;
    case 'date':
      return (cell) => readDate(cell, formats);
    case 'time':
      return readTime;
    case 'datetime':
      return (cell) => readMoment(cell, formats, zone);
    default:
      return undefused;
  }
}

export function cellReader(column: Column, formats: Formats, separator: string): CellReader {
  const read = readerOfFilled(column, formats, separator);
  return (cell) => (isBlank(cell) ? '' : read(cell));
}
