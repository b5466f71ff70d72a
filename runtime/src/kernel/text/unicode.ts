/** Unicode's own limit for text that any program must be able to take (UAX #15). */
export const MOST_MARKS = 30;

// The two others become marks in the compatibility forms.
const MARK = '[\\p{M}\\uff9e\\uff9f]';
const PILE_OF_MARKS = new RegExp(`(?<!${MARK})${MARK}{${MOST_MARKS + 1}}`, 'u');

export function isAscii(text: string): boolean {
  return !/[\x80-\uffff]/.test(text);
}

/** Normalizing sorts each run of combining marks, in a time that grows with the square of its length. */
export function hasPileOfMarks(text: string): boolean {
  return !isAscii(text) && PILE_OF_MARKS.test(text);
}

/**
 * Normalizes text to Unicode NFC, so that "é" is one character however it was typed. Text with more
 * than 30 accents on one character is returned unchanged, because normalizing it would be slow.
 *
 * @example
 * ```ts
 * composed('cafe\u0301') === 'caf\u00e9'; // true
 * ```
 */
export function composed(text: string): string {
  return hasPileOfMarks(text) ? text : text.normalize('NFC');
}

/** As people and PostgreSQL count them, not in UTF-16 units. */
export function countCharacters(text: string): number {
  return composed(text).replace(/[\udc00-\udfff]/g, '').length;
}

/** The ways that the same text may have been stored: as it is, composed, and decomposed. */
export function spellingsOf(text: string): string[] {
  if (isAscii(text) || hasPileOfMarks(text)) return [text];
  return [...new Set([text, text.normalize('NFC'), text.normalize('NFD')])];
}

const DIGIT = /\p{Nd}/u;

/** Every script's digits stand in a row, from zero to nine. */
function valueOfDigit(digit: string): number {
  const code = digit.codePointAt(0) ?? 0;
  let value = 0;
  while (DIGIT.test(String.fromCodePoint(code - value - 1))) value += 1;
  return value % 10;
}

/**
 * A number or a date from another keyboard or a word processor, in ASCII: "－１２" gives "-12". Not by
 * NFKC, which would make 102 of "10²".
 */
export function inAscii(text: string): string {
  if (isAscii(text)) return text;
  return text
    .replace(/\p{Bidi_Control}/gu, '')
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/\p{Zs}/gu, ' ')
    .replace(/\p{Nd}/gu, (digit) => String(valueOfDigit(digit)));
}
