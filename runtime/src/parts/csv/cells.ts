import { currentTimeZone, type FieldInfo } from '../../extend.ts';
import { humanize } from '../../index.ts';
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

function readerOfFilled(field: FieldInfo, formats: Formats, separator: string): CellReader {
  const { type, values, customType } = field;
  if (customType) return undefused;
  if (values) {
    return (cell) => {
      const text = undefused(cell).trim();
      const isMeant = (value: string): boolean =>
        [value, humanize(value)].some((name) => name.toLowerCase() === text.toLowerCase());
      const [value = text, other] = values.includes(text) ? [text] : values.filter(isMeant);
      return other ? text : value;
    };
  }
  const zone = currentTimeZone();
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

export function cellReader(field: FieldInfo, formats: Formats, separator: string): CellReader {
  const read = readerOfFilled(field, formats, separator);
  return (cell) => (cell.trim() ? read(cell) : '');
}
