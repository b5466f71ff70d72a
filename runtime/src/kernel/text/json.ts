/** Up to here, indenting costs little whatever the nesting. */
const LONGEST_INDENTED = 20_000;

/** A stored document with numbers that parsing would round is held as its text. */
function isUnparsed(value: unknown): value is string {
  return typeof value === 'string' && /^\s*[[{]/.test(value) && roundedNumbers(value).size > 0;
}

/**
 * Returns the value of a `json` field as JSON text. Unlike `JSON.stringify`, it also handles a
 * stored document whose numbers are too long for JavaScript, and keeps all their digits.
 *
 * @example
 * ```ts
 * compactJson({ theme: 'dark' }); // '{"theme":"dark"}'
 * ```
 */
export function compactJson(value: unknown): string {
  return isUnparsed(value) ? value : JSON.stringify(value);
}

/** JSON for people, unless the indentation would make a text many times the size of the value. */
export function readableJson(value: unknown): string {
  const compact = compactJson(value);
  if (compact === value || compact.length > LONGEST_INDENTED) return compact;
  const indented = JSON.stringify(value, undefined, 2);
  return indented.length <= 5 * compact.length + 200 ? indented : compact;
}

function significantDigits(literal: string): string {
  return /[1-9](\d*[1-9])?/.exec(literal.replace(/e.*|\./gi, ''))?.[0] ?? '';
}

export function survivesParsing(literal: string): boolean {
  const [number, digits] = [Number(literal), significantDigits(literal)];
  if (digits === significantDigits(String(number))) return true;
  // Many languages print a float with 17 digits: 0.10000000000000001 is their 0.1.
  return /[.e]/i.test(literal) && digits === significantDigits(number.toPrecision(17));
}

/** What JSON.parse makes of the numbers in a valid text that have more digits than a float holds. */
export function roundedNumbers(text: string): Set<number> {
  const rounded = new Set<number>();
  if (!/[\d.]{16}|\de[-+]?\d{3}/i.test(text)) return rounded;
  const withoutStrings = text.replace(/\\./g, '').replace(/"[^"]*"/g, '');
  for (const [literal] of withoutStrings.matchAll(/-?\d[-+.\de]{4,}/gi))
    if (!survivesParsing(literal)) rounded.add(Number(literal));
  return rounded;
}

export function holdsAny(value: unknown, numbers: ReadonlySet<number>): boolean {
  if (numbers.size === 0) return false;
  // No recursion, since the depth has not been checked yet.
  const waiting = [value];
  for (const each of waiting) {
    if (typeof each === 'number' && numbers.has(each)) return true;
    if (typeof each === 'object' && each)
      for (const part of Object.values(each)) waiting.push(part);
  }
  return false;
}
