import type { InputInfo } from '../../../extend.ts';
import { having, ruleFor, type Subject } from './subject.ts';

type Range = readonly [min: number, max: number];

const USUAL: Range = [1, 100];

/** The first match counts. */
const RANGES: [RegExp, Range][] = [
  [having('lat|latitude'), [-60, 70]],
  [having('lng|lon|longitude'), [-180, 180]],
  [having('cents'), [100, 50_000]],
  [having('rating|stars|priority|level'), [1, 5]],
  [having('percent|percentage|progress|score'), [0, 100]],
  [having('discount|tax|rate'), [0, 25]],
  [having('salary|budget|revenue|income'), [30_000, 150_000]],
  [having('total|subtotal|amount|balance'), [20, 2000]],
  [having('price|cost|fee'), [2, 300]],
  [having('age'), [18, 80]],
  [having('month'), [1, 12]],
  [having('quantity|qty|servings|guests|hours|days'), [1, 10]],
  [having('minutes|duration'), [5, 120]],
  [having('pages|views|visits|capacity|stock'), [10, 900]],
];

function limit(value: unknown, fallback: number): number {
  return typeof value === 'number' ? value : fallback;
}

function rangeOf(subject: Subject, { limits }: InputInfo, name: string): [usual: Range, Range] {
  const { precision, scale = 0 } = limits;
  const largest = precision ? 10 ** (precision - scale) - 10 ** -scale : Infinity;
  const allowed: Range = [limit(limits.min, -largest), limit(limits.max, largest)];
  const year = new Date(subject.today).getUTCFullYear();
  const [low, high] = /(^|_)year$/.test(name)
    ? [year - 40, year]
    : (ruleFor(RANGES, name) ?? USUAL);
  const [min, max] = [Math.max(low, allowed[0]), Math.min(high, allowed[1])];
  if (min < max) return [[min, max], allowed];
  // The field allows none of the usual values, so take the nearest stretch that it does allow.
  const nearest: Range =
    allowed[0] >= high
      ? [allowed[0], Math.min(allowed[1], allowed[0] + Math.abs(allowed[0]) + 100)]
      : [Math.max(allowed[0], allowed[1] > 0 ? 0 : allowed[1] - 100), allowed[1]];
  return [nearest, allowed];
}

/** A decimal is given as text. With a `serial`, the range is wide enough for each record to have a number of its own. */
export function numberFor(
  subject: Subject,
  field: InputInfo,
  name: string,
  serial: number | undefined,
): number | string {
  const [[min, usualMax], [, largest]] = rangeOf(subject, field, name);
  const max = Math.min(largest, usualMax + 4 * (serial ?? 0));
  const scale = field.type === 'integer' ? 0 : field.limits.scale;
  const usualPlaces = /^l(at|on|ng)/.test(name) ? 5 : max - min < 0.1 ? 6 : 2;
  const steps = 10 ** Math.min(scale ?? usualPlaces, usualPlaces);
  const value = subject.between(Math.ceil(min * steps), Math.floor(max * steps)) / steps;
  return field.type === 'decimal' ? value.toFixed(Math.min(scale ?? usualPlaces, 20)) : value;
}
