import type { InputInfo } from '../../extend.ts';

/** The values that the records of one model have taken in one set of unique fields. */
export class UniqueSet {
  readonly fields: readonly InputInfo[];
  /** A field with values to spare. Without one, the set has only references, enums and booleans, and can run out. */
  readonly spare: InputInfo | undefined;
  readonly #taken = new Set<string>();
  /** The combinations before this one are taken. */
  #position = 0;

  constructor(fields: readonly InputInfo[]) {
    this.fields = fields;
    this.spare = fields.findLast(
      ({ kind, type }) => kind === 'column' && type !== 'enum' && type !== 'boolean',
    );
  }

  /** `values` are in the order of the fields, with the id for a reference. */
  isTaken(values: readonly unknown[]): boolean {
    return this.#taken.has(keyOf(values));
  }

  /** As in an index, values with an empty one among them equal no others. */
  take(values: readonly unknown[]): void {
    if (values.every((value) => value !== null && value !== undefined))
      this.#taken.add(keyOf(values));
  }

  /** The next combination of these choices, one list for each field, that is not taken. */
  nextFree(choices: readonly (readonly unknown[])[]): unknown[] | undefined {
    const total = choices.reduce((product, { length }) => product * length, 1);
    for (; this.#position < total; this.#position += 1) {
      let rest = this.#position;
      const values = choices.map((each) => {
        const value = each[rest % each.length];
        rest = Math.floor(rest / each.length);
        return value;
      });
      if (!this.isTaken(values)) return values;
    }
    return undefined;
  }
}

/** It always ignores case, which is never too lax. */
function keyOf(values: readonly unknown[]): string {
  return JSON.stringify(values).toLowerCase();
}
