import { join } from 'node:path';
import { useLanguages } from '../../runtime/src/kernel/language/languages.ts';
import { codeIn, keysIn } from '../../runtime/src/parts/locales/sources.ts';

const CYRILLIC_OFFSET = { lower: 0x430 - 0x61, upper: 0x410 - 0x41 };

/** Respells the words of an ICU message in Cyrillic, so that any Latin word on a page was not translated. */
export function pseudo(message) {
  let depth = 0;
  return message.replace(/<\/?\w+>|[{}]|[A-Za-z]/g, (token) => {
    if (token === '{' || token === '}') depth += token === '{' ? 1 : -1;
    // Inside an odd number of braces are names and keywords. A branch's text is one level deeper.
    else if (token.length === 1 && depth % 2 === 0)
      return String.fromCharCode(
        token.charCodeAt(0) + CYRILLIC_OFFSET[token >= 'a' ? 'lower' : 'upper'],
      );
    return token;
  });
}

/** The contents of a locale file, with every text in the pseudo-language. */
export function pseudoFile(value, key = '') {
  if (typeof value === 'string') return key === 'gender' ? value : pseudo(value);
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => [name, pseudoFile(each, name)]),
  );
}

function mapOf(object = {}, convert = (value) => value) {
  return new Map(Object.entries(object).map(([key, value]) => [key, convert(value)]));
}

/**
 * Gives each test these languages, by code. Each is like a locale file: `{ messages, models }`.
 * Ask for one with `?locale=de`, an Accept-Language header, or `withLocale`.
 */
export function speak(files, defaultCode = 'en') {
  const languages = Object.entries(files).map(([code, { messages, models }]) => ({
    code,
    messages: mapOf(messages),
    models: mapOf(models, (names) => ({
      ...names,
      fields: mapOf(names.fields),
      values: mapOf(names.values, (labels) => mapOf(labels)),
    })),
  }));
  beforeEach(() => useLanguages(languages, defaultCode));
  afterEach(() => useLanguages([]));
}

/** Every message of the runtime in the pseudo-language, for `speak({ ru: { messages } })`. */
export function pseudoMessages() {
  const keys = keysIn(codeIn(join(import.meta.dirname, '../../runtime/src')));
  return Object.fromEntries([...keys].map((key) => [key, pseudo(key)]));
}
