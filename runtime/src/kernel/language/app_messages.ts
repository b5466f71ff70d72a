import type { ComponentChildren } from 'preact';
import type { AppTypes } from '../scope.ts';
import { type RichValues, translate, translateRich, type Values } from './messages.ts';

/**
 * The keys that `t` accepts: those of the messages in config/locales/en.json. In an app without
 * locales, it is any string.
 *
 * @example
 * ```ts
 * function Notice({ message }: { message: MessageKey }) {
 *   return t(message);
 * }
 * ```
 */
export type MessageKey = AppTypes extends { messages: infer Messages }
  ? keyof Messages & string
  : string;

/** The placeholders of a key, up to the first plural or select, whose branches look like more. */
type NamesIn<Key extends string> = Key extends `${string}{${infer Inside}}${infer Rest}`
  ? Inside extends `${infer Name},${infer Style}`
    ? Name | (Style extends `${string}{${string}` ? never : NamesIn<Rest>)
    : (Inside extends `'${string}` ? never : Inside) | NamesIn<Rest>
  : never;

type TagsIn<Key extends string> = Key extends `${string}</${infer Name}>${infer Rest}`
  ? Name | TagsIn<Rest>
  : never;

type Having<Names extends string, All> = All & Readonly<Record<Names, unknown>>;

type ValuesFor<Key extends string> = [NamesIn<Key>] extends [never]
  ? [values?: Values]
  : [values: Having<NamesIn<Key>, Values>];

interface Translate {
  <Key extends MessageKey>(key: Key, ...values: ValuesFor<Key>): string;
  /**
   * Translates a message that has elements in it. Give an element for a placeholder, and a function
   * for each tag.
   */
  rich<Key extends MessageKey>(
    key: Key,
    values: Having<NamesIn<Key> | TagsIn<Key>, RichValues>,
  ): ComponentChildren;
}

/**
 * Translates a message into the current language. The key is the English message, in ICU syntax. If
 * there is no translation, the result is English. It is always text, and never HTML.
 *
 * @example
 * ```tsx
 * function Summary({ count }: { count: number }) {
 *   return (
 *     <p>
 *       {t('{count, plural, one {# post} other {# posts}}', { count })}
 *       {t.rich('Or <link>write one</link>.', { link: (text) => <a href="/posts/new">{text}</a> })}
 *     </p>
 *   );
 * }
 * ```
 */
export const t: Translate = Object.assign(
  (key: string, values?: Values): string => translate(key, values),
  { rich: translateRich },
);
