import { roundedNumbers, survivesParsing } from '../../kernel/text/json.ts';

// Stricter than a model's casts, which read what people type: nothing here is rounded, cut or guessed.

/** What a column holds, whichever type a database stores that in. */
export interface Shape {
  kind:
    | 'string'
    | 'text'
    | 'integer'
    | 'float'
    | 'decimal'
    | 'boolean'
    | 'date'
    | 'time'
    | 'datetime'
    | 'json'
    | 'attachment'
    | 'attachments';
  limit?: number;
  among?: readonly string[] | undefined;
  precision?: number;
  scale?: number;
  /** What the column held before, while it is being changed. */
  from?: Kind | undefined;
}

export type Kind = Shape['kind'];

const NUMERIC = /^(integer|float|decimal)$/;
const NUMBER = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i;
const MOMENT =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,3}0*)?)?)(Z|[-+]\d\d:\d\d)?)?$/;

function decimalOf(
  text: string,
  { precision = Infinity, scale }: Partial<Shape>,
): string | undefined {
  const [match, sign, left = '', right = '', exponent = '0'] = NUMBER.exec(text.trim()) ?? [];
  if (!match) return undefined;
  const point = left.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (left + right).padEnd(point, '0');
  const whole = digits.slice(0, Math.max(0, point)).replace(/^0+/, '');
  const fraction = /^\d*[1-9]/.exec(digits.slice(Math.max(0, point)))?.[0] ?? '';
  if (whole.length > precision - (scale ?? 0) || fraction.length > (scale ?? Infinity))
    return undefined;
  const decimals = fraction.padEnd(scale ?? 0, '0');
  return `${sign === '-' && whole + fraction ? '-' : ''}${whole || '0'}${decimals && '.'}${decimals}`;
}

function momentOf(text: string): string | undefined {
  const [, day, clock = '00:00', zone = 'Z'] = MOMENT.exec(text.trim()) ?? [];
  // Date takes 30 February for a day in March.
  const exists = day && day >= '0001' && new Date(day).toJSON()?.startsWith(day);
  return (exists && new Date(`${day}T${clock}${zone}`).toJSON()) || undefined;
}

function jsonOf(text: string): unknown {
  try {
    return roundedNumbers(text).size === 0 ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

const CONVERSIONS: Record<Kind, (text: string, shape: Shape) => string | number | undefined> = {
  string: (text, { limit = Infinity, among }) =>
    (text.length <= limit || [...text].length <= limit) && (among?.includes(text) ?? true)
      ? text
      : undefined,
  text: (text) => text,
  integer(text) {
    const whole = decimalOf(text, { scale: 0 });
    return Number.isSafeInteger(Number(whole)) ? whole : undefined;
  },
  float: (text) =>
    NUMBER.test(text.trim()) && survivesParsing(text.trim()) ? Number(text) : undefined,
  decimal: decimalOf,
  boolean: (text) => (/^(1|true)$/i.test(text) ? 1 : /^(0|false)$/i.test(text) ? 0 : undefined),
  date: (text) => /^(.*)T00:00:00\.000Z$/.exec(momentOf(text) ?? '')?.[1],
  time: (text) =>
    /^([01]\d|2[0-3])(:[0-5]\d){1,2}$/.test(text) ? text.padEnd(8, ':00') : undefined,
  datetime: momentOf,
  json: (text) => (jsonOf(text) === undefined ? undefined : text),
  attachment: (text) =>
    typeof Reflect.get(Object(jsonOf(text)), 'key') === 'string' ? text : undefined,
  // A single file is read as a list of one.
  attachments: (text) =>
    [jsonOf(text)].flat().every((file) => typeof Object(file).key === 'string') ? text : undefined,
};

export function isKind(word: string | undefined): word is Kind {
  return word !== undefined && Object.hasOwn(CONVERSIONS, word);
}

export function isText(kind: Kind | undefined): boolean {
  return kind === 'string' || kind === 'text';
}

/** The same text on both databases: a float has no exponent, and in JSON a boolean is a word. */
function textOf(value: unknown, { kind, from }: Shape): string {
  const text = String(value);
  if (from === 'float' && isText(kind)) return decimalOf(text, {}) ?? text;
  if (from === 'boolean' && kind === 'json' && /^[01]$/.test(text)) return String(text === '1');
  return text;
}

/** A stored value as a column of this shape holds it on SQLite. Gives nothing if the column cannot hold it. */
export function convert(value: unknown, shape: Shape): string | number | undefined {
  if (value instanceof Uint8Array) return undefined;
  return CONVERSIONS[shape.kind](textOf(value, shape), shape);
}

/**
 * Earlier releases did not note the kind of a SQLite column, and they stored decimals and dates as text. So text
 * counts as one of those if it is spelled as they are.
 */
function guessKind(text: string, { kind }: Shape): Kind {
  if (NUMERIC.test(kind) && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text)) return 'decimal';
  return kind === 'date' || kind === 'datetime' ? 'datetime' : 'text';
}

/** What `value` would be after it is converted to `converted` and back, if that is another value. */
export function changedByRoundTrip(
  value: unknown,
  converted: string | number,
  shape: Shape,
): string | undefined {
  const from = shape.from ?? guessKind(String(value), shape);
  // A stored integer can be too large for a JavaScript number, and in JSON the spelling of a number means nothing.
  const isNumber = from === 'integer' || (from === 'json' && NUMERIC.test(shape.kind));
  const kind = isNumber ? 'decimal' : from;
  const before = convert(value, { kind });
  // SQLite lets any column hold anything. What is not of the column's kind is compared as text.
  const after = convert(converted, {
    kind: before === undefined ? 'text' : kind,
    from: shape.kind,
  });
  return after === (before ?? String(value)) ? undefined : String(after ?? converted);
}

/** `decimal(10, 2)`, for messages. */
export function describeShape({ kind, limit, among, precision, scale }: Shape): string {
  if (among) return `one of ${among.join(', ')}`;
  return precision ? `${kind}(${precision}, ${scale})` : limit ? `${kind}(${limit})` : kind;
}
