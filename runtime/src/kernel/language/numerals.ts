// How a language writes numbers. The signs come from Intl, once. The digits are put in place here,
// because Intl stops at 20 decimal places and at the size of a float.

export interface Numerals {
  /** From zero to nine. It is `undefined` if they are 0 to 9. */
  readonly digits: readonly string[] | undefined;
  readonly decimal: string;
  readonly group: string;
  /** With the invisible marks that keep it on the right side of the number. */
  readonly minus: string;
  /** Matches each place in a whole number where a group ends. */
  readonly gaps: RegExp;
  /** The fewest digits that are grouped. */
  readonly groupsFrom: number;
}

const known = new Map<string, Numerals>();

function findNumerals(locale: string): Numerals {
  const format = new Intl.NumberFormat(locale);
  const parts = format.formatToParts(-123_456_789.5);
  const partOf = (kind: string): string | undefined =>
    parts.find(({ type }) => type === kind)?.value;
  const digits = Array.from({ length: 10 }, (_, digit) => format.format(digit));
  const sizes = parts
    .filter(({ type }) => type === 'integer')
    .map(({ value }) => [...value].length);
  const [last = 3, others = last] = sizes.slice(1).reverse();
  const start = parts.findIndex(({ type }) => type === 'integer');
  const before = parts.slice(0, start).map(({ value }) => value);
  return {
    digits: digits[0] === '0' ? undefined : digits,
    decimal: partOf('decimal') ?? '.',
    group: partOf('group') ?? '',
    minus: before.join('') || '-',
    gaps: new RegExp(`\\B(?=(?:\\d{${others}})*\\d{${last}}$)`, 'g'),
    groupsFrom: format.formatToParts(10 ** last).length > 1 ? last + 1 : last + 2,
  };
}

export function numeralsOf(locale: string): Numerals {
  let numerals = known.get(locale);
  if (!numerals) {
    numerals = findNumerals(locale);
    known.set(locale, numerals);
  }
  return numerals;
}

export function inDigits(text: string, { digits }: Numerals): string {
  return digits ? text.replace(/\d/g, (digit) => digits[Number(digit)] ?? digit) : text;
}

/** A whole number with fewer digits may be a year. */
const GROUPED_INTEGER = 5;

/** Respells a number such as `-1234.50`. Any other text is returned as it is. */
export function spell(plain: string, locale: string, isGrouped: boolean): string {
  const [, sign, whole, fraction] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(plain) ?? [];
  if (whole === undefined) return plain;
  const numerals = numeralsOf(locale);
  const { minus, gaps, group, decimal, groupsFrom } = numerals;
  const hasGroups = isGrouped && whole.length >= (fraction ? groupsFrom : GROUPED_INTEGER);
  const start = (sign && minus) + (hasGroups ? whole.replace(gaps, group) : whole);
  return inDigits(fraction ? start + decimal + fraction : start, numerals);
}
