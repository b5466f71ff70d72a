// ICU messages are parsed and formatted by intl-messageformat. Its own tags are off, so that "<b>"
// in a translation is text. Only a tag that the English message has too stands for an element.
import { type Formatters, IntlMessageFormat } from 'intl-messageformat';
import { currentTimeZone } from '../time_zone.ts';

/** A tag becomes two placeholders, whose names begin with these. */
export const OPENING = '__open_';
export const CLOSING = '__close_';

const MOST_FORMATS = 500;

function remembering<Options, Format>(
  make: (locale: string, options: Options | undefined) => Format,
): (locales?: Intl.LocalesArgument, options?: Options) => Format {
  const made = new Map<string, Format>();
  return (locales, options) => {
    const key = `${locales} ${options ? JSON.stringify(options) : ''}`;
    const format = made.get(key) ?? make(String(locales), options);
    if (made.size < MOST_FORMATS) made.set(key, format);
    return format;
  };
}

const dateFormat = remembering(
  (locale, options?: Intl.DateTimeFormatOptions) => new Intl.DateTimeFormat(locale, options),
);

const formatters: Formatters = {
  // By itself, Intl would round to three decimal places.
  getNumberFormat: remembering(
    (locale, options: object = { maximumFractionDigits: 20 }) =>
      new Intl.NumberFormat(locale, options),
  ),
  getDateTimeFormat: (locales, options) =>
    dateFormat(locales, { timeZone: currentTimeZone().name, ...options }),
  getPluralRules: remembering(
    (locale, options?: Intl.PluralRulesOptions) => new Intl.PluralRules(locale, options),
  ),
};

/** The names of the tags that a message opens and closes. */
export function tagsIn(message: string): string[] {
  return [...message.matchAll(/<(\w+)>/g)]
    .map(([, name = '']) => name)
    .filter((name) => message.includes(`</${name}>`));
}

/** It throws a `SyntaxError` if the message is not valid. */
export function compile(
  message: string,
  locale: string,
  tags: readonly string[],
): IntlMessageFormat {
  const source = message
    .replace(/<(\/?)(\w+)>/g, (whole, slash: string, name: string) =>
      tags.includes(name) ? `{${slash ? CLOSING : OPENING}${name}}` : whole,
    )
    // To ICU, the apostrophe in "l'{model}" or in "'{name}'" would turn the placeholder into text.
    .replace(/''|'(?=\{\s*\w)/g, "''");
  return new IntlMessageFormat(source, locale, undefined, { ignoreTag: true, formatters });
}

type Element = ReturnType<IntlMessageFormat['getAst']>[number];

function namesIn(elements: readonly Element[]): string[] {
  return elements.flatMap((element) => {
    if (element.type === 0 || !('value' in element)) return [];
    const branches = 'options' in element ? Object.values(element.options) : [];
    return [element.value, ...branches.flatMap(({ value }) => namesIn(value))];
  });
}

/**
 * Lists the placeholders of an ICU message, and those of its tags that the `original` message has
 * too. It throws a `SyntaxError` if the message is not valid.
 *
 * @example
 * ```ts
 * placeholdersOf('<link>Open</link> {name}'); // ['<link>', '</link>', '{name}']
 * ```
 */
export function placeholdersOf(message: string, original: string = message): string[] {
  const names = namesIn(compile(message, 'en', tagsIn(original)).getAst());
  return [...new Set(names)].map((name) => {
    if (name.startsWith(OPENING)) return `<${name.slice(OPENING.length)}>`;
    return name.startsWith(CLOSING) ? `</${name.slice(CLOSING.length)}>` : `{${name}}`;
  });
}
