import { availableLocales } from '../../../index.ts';
import type { Dialect } from '../cells.ts';
import type { Headings } from '../reading/headings.ts';
import { hasDecimalComma, hasDottedDates } from '../reading/languages.ts';
import type { Sheet } from '../reading/sheet.ts';
import type { Choices } from './choices.ts';

/**
 * Between commas, 1.234 has a decimal point, as an export writes it. But some German spreadsheets
 * also save with commas, and mean a thousand. Only an export's header rules that out.
 */
function hasDecimalPoint({ header, separator }: Sheet, known: Headings, language: string): boolean {
  if (separator !== ',') return false;
  const isAsExported = (cell: string): boolean =>
    known.meaningsOf(cell).every(({ key }) => key === cell);
  if (header.cells.every(isAsExported)) return true;
  const isTranslated = header.cells.some((cell) => known.isTranslated(cell));
  return !(isTranslated ? availableLocales() : [language]).some(hasDecimalComma);
}

export function dialectOf(
  sheet: Sheet,
  known: Headings,
  { dates, numbers, language }: Choices,
): Dialect {
  return {
    dates,
    numbers,
    language,
    hasDottedDates: hasDottedDates(language),
    hasDecimalPoint: hasDecimalPoint(sheet, known, language),
  };
}
