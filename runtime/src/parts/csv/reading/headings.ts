import { describeModel } from '../../../extend.ts';
import { type AnyModel, humanize, type ModelClass } from '../../../index.ts';

/** A field that a column of a file can be for. */
export interface Heading {
  field: string;
  key: string;
  /** Whether a form could set it. The others may be in a file, as they are in an export. */
  isAssigned: boolean;
}

/** Without case, spaces and punctuation. */
export function bare(text: string): string {
  return text
    .slice(0, 200)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Whether a column of this title holds ids, as `room_id` does, and not names, as `Room` does. */
export function holdsIds(title: string, { key }: Heading): boolean {
  return bare(title) === bare(key);
}

export class Headings {
  readonly all: Heading[];
  readonly #byName: Map<string, Heading>;

  constructor(model: ModelClass<AnyModel>, assignable: readonly string[]) {
    this.all = describeModel(model).fields.map(({ name, key, type, isAutomatic }) => ({
      field: name,
      key,
      isAssigned: assignable.includes(name) && !isAutomatic && type !== 'attachment',
    }));
    const by = (name: (heading: Heading) => string): [string, Heading][] =>
      this.all.map((each) => [name(each), each]);
    // A later one wins.
    this.#byName = new Map([
      ...by(({ field }) => bare(humanize(field))),
      ...by(({ key }) => bare(key)),
      ...by(({ key }) => key),
    ]);
  }

  /** By its key in JSON or its label in the form, in any case. */
  find(cell: string): Heading | undefined {
    return this.#byName.get(cell.trim().toLowerCase()) ?? this.#byName.get(bare(cell));
  }
}
