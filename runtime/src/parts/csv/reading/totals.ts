import type { Line } from './lines.ts';

const WORD =
  '(?:grand |sub-?|sous-)?total[es]?|totaal|sum|(?:gesamt|zwischen)?summe|(?:ins)?gesamt(?:ergebnis)?|somme|suma|somma';
const LABEL = new RegExp(`^\\W{0,3}(?:${WORD})\\W{0,3}$`, 'i');
const WITHIN_LABEL = new RegExp(`\\b(?:${WORD})\\b`, 'i');
const AVERAGE =
  /^\W{0,3}(?:average|avg|mean|mittelwert|durchschnitt|moyenne|promedio|media|gemiddelde)\W{0,3}$/i;
const FIGURE = /^(?:=.*|[-+(]?\p{Sc}? ?\d[\d\s.,'’]{0,30}[\p{Sc}%)]?)$/u;

/** Rough, since it only has to tell whether a cell is the sum of others that are written like it. */
function amountIn(cell: string): number {
  return Number(cell.replace(/[^-\d.,]|[.,](?=\d{3}\b)/g, '').replace(',', '.'));
}

/** Tells a row of totals from a record, by its label or by adding up the rows above it. */
export class Totals {
  readonly #sums: number[] = [];
  #rows = 0;

  add({ cells }: Line): void {
    this.#rows += 1;
    for (const [index, cell] of cells.entries())
      if (FIGURE.test(cell)) this.#sums[index] = (this.#sums[index] ?? 0) + amountIn(cell);
  }

  /** `isLast` is for the last row of a file, or of one of several that were joined. */
  match({ cells }: Line, isLast: boolean): boolean {
    const [label, otherText] = cells.filter((cell) => cell !== '' && !FIGURE.test(cell));
    if (label === undefined) return isLast && cells[0] === '' && this.#hasSum(cells);
    if (LABEL.test(label) && otherText === undefined)
      return cells.length > 1 && (isLast || cells.some((cell) => FIGURE.test(cell)));
    if (AVERAGE.test(label)) return this.#hasSum(cells, this.#rows);
    return (otherText === undefined ? WITHIN_LABEL : LABEL).test(label) && this.#hasSum(cells);
  }

  /** Whether a cell is the sum of its column, divided by `divisor` and rounded to two decimals. */
  #hasSum(cells: readonly string[], divisor = 1): boolean {
    const isSum = (cell: string, index: number): boolean =>
      FIGURE.test(cell) &&
      amountIn(cell) !== 0 &&
      Math.abs(amountIn(cell) - (this.#sums[index] ?? 0) / divisor) < 0.0051;
    return this.#rows > 1 && cells.some(isSum);
  }
}
