import Big from 'big.js';

/** A decimal field's value, a whole number, or the result of `exact`. */
export type Amount = string | number | bigint | Exact;

/** `up` and `down` are away from and towards zero. `half-up` rounds 0.5 to 1, and -0.5 to -1. */
export type Rounding = 'half-up' | 'half-even' | 'up' | 'down' | 'ceiling' | 'floor';

/** As many as a decimal field can have. */
const MOST_PLACES = 100;
/** The exponent is short, so that no text stands for a number that would fill the memory. */
const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d{1,3})?$/i;

/** Division reads its settings from the constructor, so this one is not shared with the app. */
const Decimal = Big();

const MODES: Record<Rounding, [positive: Big.RoundingMode, negative: Big.RoundingMode]> = {
  'half-up': [Big.roundHalfUp, Big.roundHalfUp],
  'half-even': [Big.roundHalfEven, Big.roundHalfEven],
  up: [Big.roundUp, Big.roundUp],
  down: [Big.roundDown, Big.roundDown],
  ceiling: [Big.roundUp, Big.roundDown],
  floor: [Big.roundDown, Big.roundUp],
};

export function isDecimalText(text: string): boolean {
  return DECIMAL.test(text);
}

function parse(amount: unknown): Big {
  if (typeof amount === 'bigint' || Number.isSafeInteger(amount)) return Decimal(String(amount));
  if (typeof amount === 'string' && isDecimalText(amount))
    return Decimal(amount.replace(/^\+/, ''));
  if (typeof amount === 'number')
    throw new TypeError(
      `The number ${amount} is a float, which may have been rounded already. Pass a string, such as '0.19', or a whole number.`,
    );
  const given = typeof amount === 'string' ? `"${amount.slice(0, 40)}"` : String(amount);
  throw new TypeError(
    `${given} is not a decimal. Pass a string, such as '19.90', or a whole number. For an empty field, write: value ?? 0`,
  );
}

function modeFor(places: number, rounding: Rounding, sign: number): Big.RoundingMode {
  if (!Number.isInteger(places) || places < 0 || places > MOST_PLACES)
    throw new TypeError(
      `The number of decimal places has to be a whole number from 0 to ${MOST_PLACES}, not ${places}.`,
    );
  if (!Object.hasOwn(MODES, rounding))
    throw new TypeError(`The rounding ${rounding} is not one of: ${Object.keys(MODES).join(', ')}`);
  return MODES[rounding][sign < 0 ? 1 : 0];
}

/**
 * A number that loses no digit in a calculation. Make one with `exact` or `sumOf`, and end the
 * calculation with `round`, `dividedBy` or `toString`, which return a string for a decimal field.
 *
 * @example
 * ```ts
 * function withTax(net: Exact): string {
 *   return net.times('1.19').round(2);
 * }
 * ```
 */
export class Exact {
  #value: Big;

  /** @internal */
  constructor(amount: Amount) {
    this.#value = Exact.#read(amount);
  }

  static #read(amount: Amount): Big {
    return amount instanceof Exact ? amount.#value : parse(amount);
  }

  static #of(value: Big): Exact {
    const result = new Exact(0);
    result.#value = value;
    return result;
  }

  /** Adds an amount. */
  plus(amount: Amount): Exact {
    return Exact.#of(this.#value.plus(Exact.#read(amount)));
  }

  /** Subtracts an amount. */
  minus(amount: Amount): Exact {
    return Exact.#of(this.#value.minus(Exact.#read(amount)));
  }

  /** Multiplies by an amount, and keeps every decimal place. */
  times(amount: Amount): Exact {
    return Exact.#of(this.#value.times(Exact.#read(amount)));
  }

  /**
   * Divides, and rounds the quotient once, as `round` does. It needs `places` because a quotient
   * may have no end. Throws a `RangeError` if the divisor is zero.
   */
  dividedBy(divisor: Amount, places: number, rounding: Rounding = 'half-up'): string {
    const by = Exact.#read(divisor);
    if (by.eq(0)) throw new RangeError('An amount cannot be divided by zero.');
    Decimal.RM = modeFor(places, rounding, this.#value.s * by.s);
    Decimal.DP = places;
    return this.#value.div(by).toFixed(places);
  }

  /** Returns a string with exactly this many decimal places, such as `'59.70'`. */
  round(places: number, rounding: Rounding = 'half-up'): string {
    // In two steps, because `toFixed` alone turns -0.001 into -0.00.
    return this.#value.round(places, modeFor(places, rounding, this.#value.s)).toFixed(places);
  }

  /** Returns -1, 0 or 1 if this number is less than, equal to or greater than the amount. */
  compare(amount: Amount): -1 | 0 | 1 {
    return this.#value.cmp(Exact.#read(amount));
  }

  /** Returns all the digits, without an exponent and without zeros after the last decimal. */
  toString(): string {
    return this.#value.toFixed();
  }

  /** Returns the same as `toString`. */
  toJSON(): string {
    return this.toString();
  }

  /** @internal JavaScript calls it for `+`, `>` and `Number()`, which would go on with a float or with text. */
  valueOf(): never {
    throw new TypeError(
      'An exact number does not work with operators or Number(). Use plus(), times(), compare() or round().',
    );
  }
}

/**
 * Starts a calculation with decimals, in which no digit is lost. It takes a decimal field's value or
 * a whole number. A number with a fraction, such as `0.19`, is a float and throws a `TypeError`;
 * write `'0.19'` instead.
 *
 * @example
 * ```ts
 * exact('19.90').times(3).round(2); // '59.70'
 * exact('100').dividedBy(3, 2); // '33.33'
 * exact('2.345').round(2, 'half-even'); // '2.34'
 * ```
 */
export function exact(amount: Amount): Exact {
  return new Exact(amount);
}

/**
 * Adds up an amount for each item, exactly. It skips `null`, as SQL does, and the sum of no items is
 * zero. To add up a column without loading its records, use a query's `sum`.
 *
 * @example
 * ```ts
 * const lines = [{ price: '19.90', quantity: 3 }, { price: '0.10', quantity: 1 }];
 *
 * sumOf(lines, (line) => exact(line.price).times(line.quantity)).round(2); // '59.80'
 * ```
 */
export function sumOf<Item>(items: Iterable<Item>, amountOf: (item: Item) => Amount | null): Exact {
  let total = exact(0);
  for (const item of items) {
    const amount = amountOf(item);
    if (amount !== null) total = total.plus(amount);
  }
  return total;
}

function placesIn(text: string): number {
  return /\.(\d*)$/.exec(text)?.[1]?.length ?? 0;
}

/** A sum as SQL gives it: with as many decimal places as the longest of its terms. */
export class RunningSum {
  #total = exact(0);
  #places: number;

  constructor(leastPlaces = 0) {
    this.#places = leastPlaces;
  }

  add(term: string): this {
    this.#total = this.#total.plus(term);
    this.#places = Math.max(this.#places, placesIn(term));
    return this;
  }

  toString(): string {
    const digits = String(this.#total);
    const missing = this.#places - placesIn(digits);
    return missing > 0 ? digits + (digits.includes('.') ? '' : '.') + '0'.repeat(missing) : digits;
  }
}
