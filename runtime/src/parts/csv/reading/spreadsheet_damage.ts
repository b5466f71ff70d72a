import { currentTimeZone, type FieldInfo, translate } from '../../../extend.ts';
import { boolean } from '../../../index.ts';
import { holdsText, textOf } from '../export.ts';
import { undefused } from '../formulas.ts';
import { shortened } from '../importing/report.ts';
import { LONGEST_SHOWN, monthOf, precisionOf, readBoolean } from './spellings.ts';

// A spreadsheet changes values that nobody has touched, just by opening a file and saving it: `01234` comes
// back as `1234`. These tests tell such a cell from an edit, by comparing it with what an export has there.

const BOOLEAN = boolean();
const SCIENTIFIC = /^-?\d(?:[.,]\d+)?E([-+]\d+)$/i;
const ERROR_CODE = /^(#(NAME\?|(VALUE|WERT|REF|BEZUG|NUM|ZAHL|DIV\/0)!)|#{3,}|(Err|Fehler):\d{3})$/;
const NUMBER_LIKE = /^[-+(]?\p{Sc}? ?[-+]?[\d.,][\d.,'’\s]*(E[-+]?\d+)? ?[\p{Sc}%)-]?$/iu;
/** The most digits that a spreadsheet keeps of a number, and the most characters that Excel keeps of a text. */
const [KEPT_DIGITS, KEPT_CHARACTERS] = [15, 32_767];
/** No number or date is longer. */
const LONGEST_CONVERTED = 60;

function significantDigits(text: string): string {
  return text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
}

/** Whether the cell is the same number with fewer digits. */
function isRounded(before: string, cell: string, value: number): boolean {
  if (cell.length > LONGEST_CONVERTED) return false;
  const [had, has] = [significantDigits(before), significantDigits(cell)];
  const isCutToFit =
    SCIENTIFIC.test(cell) || (!Number.isInteger(value) && cell.length >= LONGEST_SHOWN - 1);
  const shown = isCutToFit ? has.length : KEPT_DIGITS;
  const lastPlace =
    10 ** (Math.floor(Math.log10(Math.abs(value))) - Math.min(shown, KEPT_DIGITS) + 1);
  return has.length <= shown && shown < had.length && Math.abs(Number(before) - value) <= lastPlace;
}

function isRespeltNumber(before: string, cell: string): boolean {
  if (!NUMBER_LIKE.test(before) || !NUMBER_LIKE.test(cell) || /^(\+|0\d)/.test(cell)) return false;
  const isNegative = (text: string): boolean => /(?<!E)[-(]/i.test(text);
  const isSafe = /^-?[1-9]\d*$/.test(before) && before.length <= LONGEST_SHOWN;
  if (isSafe || isNegative(before) !== isNegative(cell)) return false;
  if (/^\d+$/.test(before + cell) && before.length <= KEPT_DIGITS)
    return Number(before) === Number(cell);
  return (
    significantDigits(before) === significantDigits(cell) ||
    isRounded(before, cell, Number(cell.replace(',', '.')))
  );
}

/** The numbers in what could be a date or a time, with a month's name as its number. */
function datePartsIn(text: string): number[] | undefined {
  const words = text.replace(/(?<=\d)T(?=\d)| ?[AP]M$/gi, ' ').match(/\d+|\p{L}+/gu) ?? [];
  const parts = words.map((word) => (/\d/.test(word) ? Number(word) : monthOf(word)));
  const isDateLike = parts.length > 1 && /^[\p{L}\d][-\p{L}\d/.,: ]+$/u.test(text);
  return isDateLike && parts.every((part) => part !== undefined) ? parts : undefined;
}

/** Whether the cell has the same date or time in another form, perhaps with a year added or the seconds gone. */
function isRespeltDate(before: string, cell: string): boolean {
  const [had, has] = [datePartsIn(before.replace(/(?<=\d:\d\d):\d\d/, '')), datePartsIn(cell)];
  const formOf = (text: string): string => text.replace(/\d/g, '0').replace(/\p{L}+/gu, 'a');
  const isKept = (part: number): boolean =>
    !!has?.some(
      (other) => other % 100 === part % 100 || (/M$/i.test(cell) && other % 12 === part % 12),
    );
  return /[-/.:]/.test(cell) && formOf(before) !== formOf(cell) && !!had?.every(isKept);
}

function isRespeltBoolean(before: string, cell: string): boolean {
  const meaningOf = (text: string): unknown => BOOLEAN.cast(readBoolean(text)).value;
  return (
    /^(true|false|wahr|falsch|vrai|faux)$/i.test(before) &&
    /^\p{Lu}{4,}$/u.test(cell) &&
    meaningOf(before) === meaningOf(cell)
  );
}

/** Saved in an encoding that lacks some letters, or opened in the wrong one. */
function hasLostLetters(before: string, cell: string): boolean {
  if (!/[\x80-\uffff]/.test(before)) return false;
  const withoutThem = (text: string): string => text.replace(/[?\x80-\uffff]/g, '');
  const marksIn = (text: string): number => text.split(/[?\ufffd]|[Â-Åâð][\x80-\uffff]/).length;
  const lettersIn = (text: string): number => text.replace(/[^\x80-\uffff]/g, '').length;
  return (
    withoutThem(before) === withoutThem(cell) &&
    marksIn(cell) > marksIn(before) &&
    (lettersIn(cell) !== lettersIn(before) || cell.includes('\ufffd'))
  );
}

function isDamagedText(before: string, cell: string): boolean {
  if (cell.length === KEPT_CHARACTERS && before.startsWith(cell)) return true;
  if (hasLostLetters(before, cell)) return true;
  const isShort = before.length <= LONGEST_CONVERTED && cell.length <= LONGEST_CONVERTED;
  const tests = [isRespeltNumber, isRespeltDate, isRespeltBoolean];
  return isShort && tests.some((test) => test(before.trim(), cell));
}

/** Whether the cell has only lost the seconds, or whatever else is smaller than it shows. */
function isCoarser(before: number, cell: string, after: number): boolean {
  // Milliseconds are rounded, and the rest is cut off.
  return before - after >= -500 && before - after < precisionOf(cell) && precisionOf(cell) > 1;
}

/** `before` starts with the year, and the cell with the day or the month. */
function swapsDayAndMonth(before: string, cell: string, after: string): boolean {
  const swapped = before.replace(/^(\d{4})-(\d\d)-(\d\d)/, '$1-$3-$2');
  return (
    /^\d\d?[-/.] ?\d/.test(cell) && swapped !== before && swapped.startsWith(after.slice(0, 10))
  );
}

/** A value of a column, with its text in an export. */
interface Spelt {
  value: unknown;
  text: string;
}

function isDamaged(
  { type, customType }: FieldInfo,
  before: Spelt,
  cell: string,
  after: Spelt,
): boolean {
  const clock = ({ text }: Spelt): number => Date.parse(`2001-01-01T${text}Z`);
  switch (customType ? 'string' : type) {
    case 'integer':
    case 'float':
    case 'decimal':
      return (
        isRounded(before.text, cell, Number(after.value)) ||
        // Where the comma is the decimal mark, 1.234 is read as 1234.
        (/\.\d{3}$/.test(before.text) &&
          Number(before.text.replace('.', '')) === Number(after.value))
      );
    case 'date':
      return swapsDayAndMonth(before.text, cell, after.text);
    case 'time':
      return isCoarser(clock(before), cell, clock(after));
    case 'datetime':
      return (
        isCoarser(Number(before.value), cell, Number(after.value)) ||
        swapsDayAndMonth(before.text, cell, after.text)
      );
    case 'boolean':
      return false;
    default:
      return isDamagedText(undefused(before.text), undefused(after.text));
  }
}

/** A text can show by itself that it is not what it was. */
function damageIn(cell: string): string | undefined {
  if (ERROR_CODE.test(cell))
    return translate("“{text}” is a spreadsheet's error message, and not a value", { text: cell });
  const exponent = Number(SCIENTIFIC.exec(cell)?.[1]);
  return exponent >= LONGEST_SHOWN - 1
    ? translate(
        '“{text}” has lost digits: the spreadsheet has cut the number. Delete this column from the file, or export again and have the spreadsheet open the column as text',
        { text: cell },
      )
    : undefined;
}

/** Says what a spreadsheet seems to have done to a cell, if anything. `input` is what the cell was read as. */
export function damageTo(
  field: FieldInfo,
  stored: unknown,
  cell: string,
  input: unknown,
): string | undefined {
  const evident = holdsText(field) ? damageIn(cell) : undefined;
  if (evident || stored === null) return evident;
  const spelt = (value: unknown): Spelt => ({
    value,
    text: textOf(value, field.type, currentTimeZone()),
  });
  const before = spelt(stored);
  const after =
    field.type === 'json' ? { value: input, text: cell } : spelt(field.cast(input).value ?? null);
  if (!after.text || before.text === after.text || !isDamaged(field, before, cell, after))
    return undefined;
  return translate(
    'was “{before}”, and the spreadsheet seems to have cut or reformatted it to “{text}”. Delete this column from the file, or export again and have the spreadsheet open the column as text',
    { before: shortened(before.text, 50), text: shortened(cell, 50) },
  );
}
