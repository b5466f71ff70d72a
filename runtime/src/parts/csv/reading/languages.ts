import { availableLocales, currentLocale, withLocale } from '../../../index.ts';

// What an import has to know about the languages that a file may be written in.

/** Equal for two texts that differ only in how their letters are composed, and in their case. */
function folded(text: string): string {
  return text.slice(0, 200).trim().toLowerCase().normalize();
}

/** By way of capitals, ß becomes ss, and ı and İ become i. */
function caseless(text: string): string {
  return folded(text).toUpperCase().toLowerCase().replaceAll('\u0307', '');
}

function loose(text: string): string {
  return caseless(text).replace(/[^\p{L}\p{M}\p{N}]/gu, '');
}

/** Finds things by what the app's languages call them. */
export class Glossary<Thing> {
  /** In the order in which they are tried. */
  readonly #indexes: { keyOf(text: string): string; things: Map<string, Thing[]> }[] = [];

  /** `labelOf` is called in each language, and may give '' for none. A label in `language` comes before the others. */
  constructor(
    things: readonly Thing[],
    labelOf: (thing: Thing) => string,
    language: string,
    { ignoresPunctuation = false } = {},
  ) {
    const keys = [folded, caseless, ...(ignoresPunctuation ? [loose] : [])];
    const others = availableLocales().filter((code) => code !== language);
    for (const codes of [[language], others]) {
      const labels = codes.flatMap((code) =>
        withLocale(code, () => things.map((thing) => ({ thing, label: labelOf(thing) }))),
      );
      for (const keyOf of keys) {
        const index = new Map<string, Thing[]>();
        for (const { thing, label } of labels) {
          const key = keyOf(label);
          if (key) index.set(key, [...new Set(index.get(key)).add(thing)]);
        }
        if (index.size > 0) this.#indexes.push({ keyOf, things: index });
      }
    }
  }

  /** It gives several things if the text could mean any of them. */
  meaningsOf(text: string): readonly Thing[] {
    for (const { keyOf, things } of this.#indexes) {
      const found = things.get(keyOf(text));
      if (found) return found;
    }
    return [];
  }
}

/** The app's language with this code, or else the current one. */
export function languageOr(code: string): string {
  return availableLocales().includes(code) ? code : currentLocale();
}

export function hasDecimalComma(language: string): boolean {
  return new Intl.NumberFormat(language, { numberingSystem: 'latn' }).format(1.5).includes(',');
}

/** Whether the language writes a date as 31.12.2026. */
export function hasDottedDates(language: string): boolean {
  const format = new Intl.DateTimeFormat(language, {
    calendar: 'gregory',
    numberingSystem: 'latn',
    timeZone: 'UTC',
  });
  return /^31\. ?12\./.test(format.format(new Date('2026-12-31')));
}
