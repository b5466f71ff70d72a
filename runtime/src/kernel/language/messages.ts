import type { IntlMessageFormat } from 'intl-messageformat';
import type { ComponentChildren } from 'preact';
import { log } from '../logging.ts';
import { currentLanguage, englishLanguage, type Language } from './languages.ts';
import { CLOSING, compile, OPENING, tagsIn } from './patterns.ts';

/** What a placeholder can be filled with. Any other object is shown by its `toString()`. */
export type Value = string | number | bigint | boolean | Date | { toString(): string } | null;
export type Values = Readonly<Record<string, Value | undefined>>;

/** A function stands for a tag, and gets the text inside it. */
export type RichValues = Readonly<
  Record<string, ((children: ComponentChildren) => ComponentChildren) | ComponentChildren>
>;

/** The keys come from code, so this is reached only by an app that builds them from data. */
const MOST_COMPILED = 5000;
const HAS_SYNTAX = /\{|'['}]/;
const compiled = new WeakMap<Language, Map<string, IntlMessageFormat>>();

function englishOf(key: string): string {
  return englishLanguage().messages.get(key) ?? key;
}

function formatOf(language: Language, key: string, isRich: boolean): IntlMessageFormat {
  const formats = compiled.get(language) ?? new Map<string, IntlMessageFormat>();
  const name = isRich ? `<${key}` : ` ${key}`;
  const known = formats.get(name);
  if (known) return known;
  const tags = isRich ? tagsIn(englishOf(key)) : [];
  const format = compile(language.messages.get(key) ?? key, language.code, tags);
  if (formats.size < MOST_COMPILED) compiled.set(language, formats.set(name, format));
  return format;
}

/** English has its own plural rules, so a message that falls back is formatted as English. */
function formatted<T>(key: string, isRich: boolean, use: (format: IntlMessageFormat) => T): T {
  const [language, english] = [currentLanguage(), englishLanguage()];
  if (language !== english && language.messages.has(key)) {
    try {
      return use(formatOf(language, key, isRich));
    } catch (err) {
      log().warn({ err }, 'The %s translation of "%s" failed', language.code, key);
    }
  }
  return use(formatOf(english, key, isRich));
}

/**
 * Translates a message of a part. It is like `t`, but accepts any key, because a part cannot know
 * which keys an app has. Write the key as a string literal, so that tools can find it.
 *
 * @example
 * ```ts
 * translate('{count, plural, one {# row} other {# rows}} imported', { count: 3 });
 * ```
 */
export function translate(key: string, values?: Values): string {
  const message = currentLanguage().messages.get(key) ?? englishOf(key);
  if (!HAS_SYNTAX.test(message)) return message;
  return formatted(key, false, (format) =>
    format
      .formatToParts<Value | undefined>(values ?? {})
      .map(({ value }) => String(value))
      .join(''),
  );
}

/**
 * Translates a text that was written before its reader was known, such as a label in a class's
 * options. A text without a translation is returned as it is, and is never parsed.
 *
 * @example
 * ```ts
 * const options = { label: 'Publish' };
 * translateLabel(options.label); // 'Veröffentlichen'
 * ```
 */
export function translateLabel(text: string): string {
  const isKnown = currentLanguage().messages.has(text) || englishLanguage().messages.has(text);
  return isKnown && !text.includes('{') ? translate(text) : text;
}

/**
 * Returns the key as it is. It marks a message that is translated later with `translateLabel`, so
 * that tools can find it.
 *
 * @example
 * ```ts
 * const TOO_DULL = translatable('is too dull');
 * ```
 */
export function translatable<Key extends string>(key: Key): Key {
  return key;
}

class Tag {
  readonly wrap: ((children: ComponentChildren) => ComponentChildren) | undefined;

  /** A closing tag has no function. */
  constructor(wrap?: (children: ComponentChildren) => ComponentChildren) {
    this.wrap = wrap;
  }
}

function withTags(values: RichValues): Record<string, ComponentChildren> {
  const entries = Object.entries(values).flatMap(([name, value]): [string, ComponentChildren][] =>
    typeof value === 'function'
      ? [
          [OPENING + name, new Tag((children) => value(children))],
          [CLOSING + name, new Tag()],
        ]
      : [[name, value]],
  );
  return Object.fromEntries(entries);
}

/** Takes parts from the front of the list, up to a closing tag. */
function nested(parts: ComponentChildren[]): ComponentChildren[] {
  const children: ComponentChildren[] = [];
  while (parts.length > 0) {
    const part = parts.shift();
    if (!(part instanceof Tag)) children.push(part);
    else if (part.wrap) children.push(part.wrap(nested(parts)));
    else break;
  }
  return children;
}

/**
 * Translates a message of a part that has elements in it. It is like `t.rich`, but accepts any key.
 *
 * @example
 * ```tsx
 * translateRich('Nothing matches. <link>Show all</link>', {
 *   link: (text) => <a href="/posts">{text}</a>,
 * });
 * ```
 */
export function translateRich(key: string, values: RichValues): ComponentChildren[] {
  const given = withTags(values);
  const parts = formatted(key, true, (format) =>
    format.formatToParts<ComponentChildren>(given).map(({ value }) => value),
  );
  const children: ComponentChildren[] = [];
  // A closing tag that comes too early must not take the rest of the text with it.
  while (parts.length > 0) children.push(...nested(parts));
  return children;
}
