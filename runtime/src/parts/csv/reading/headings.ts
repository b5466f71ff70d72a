import { humanize } from '../../../kernel/text.ts';
import { keyOf } from '../../../lists/criteria.ts';
import { definitionOf } from '../../../model/definition.ts';
import type { ModelClass } from '../../../model/model.ts';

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

  constructor(model: ModelClass, assignable: readonly string[]) {
    const definition = definitionOf(model);
    const { listed, owners, attachments } = definition;
    this.all = listed.map((field) => ({
      field,
      key: keyOf(model, field),
      isAssigned:
        assignable.includes(field) &&
        !owners.has(field) &&
        !attachments.includes(field) &&
        definition.isAssignable(keyOf(model, field), true),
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
