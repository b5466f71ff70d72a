import { describeModel } from '../../../extend.ts';
import {
  type AnyModel,
  currentLocale,
  fieldLabel,
  humanize,
  type ModelClass,
} from '../../../index.ts';
import { Glossary } from './languages.ts';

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
  readonly #byLabel: Glossary<Heading>;
  readonly #model: ModelClass<AnyModel>;

  constructor(model: ModelClass<AnyModel>, assignable: readonly string[], language: string) {
    this.#model = model;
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
    const labelOf = ({ field }: Heading): string => {
      const label = fieldLabel(model, field);
      // Each row is tested for being a header, so an app without translations should have nothing more to look up.
      return label === humanize(field) ? '' : label;
    };
    this.#byLabel = new Glossary(this.all, labelOf, language, { ignoresPunctuation: true });
  }

  /**
   * The fields that a cell could name: by a key in JSON or an English name, and otherwise by a label
   * in one of the app's languages. Case does not matter.
   */
  meaningsOf(cell: string): readonly Heading[] {
    const named = this.#named(cell);
    return named ? [named] : this.#byLabel.meaningsOf(cell);
  }

  /** Whether only a translation gives this cell a meaning. */
  isTranslated(cell: string): boolean {
    return !this.#named(cell) && this.#byLabel.meaningsOf(cell).length > 0;
  }

  /** What to tell the user to write for a field: its label, unless that would be misread. */
  suggestionFor(heading: Heading): string {
    if (currentLocale() === 'en') return heading.key;
    const label = fieldLabel(this.#model, heading.field);
    const [meant, other] = this.meaningsOf(label);
    return meant === heading && !other ? label : heading.key;
  }

  #named(cell: string): Heading | undefined {
    return this.#byName.get(cell.trim().toLowerCase()) ?? this.#byName.get(bare(cell));
  }
}
