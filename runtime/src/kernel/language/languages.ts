import { carriedValues } from '../context.ts';
import { scope, within } from '../scope.ts';

/** What one language calls a model, its fields and the values of its enumerations. */
export interface ModelNames {
  /** The name of one record, such as "Rechnung". */
  readonly name?: string | undefined;
  /** The name of several records, such as "Rechnungen". */
  readonly plural?: string | undefined;
  /** The grammatical gender of the name, for messages that select by it. */
  readonly gender?: string | undefined;
  /** The label of each field. */
  readonly fields?: ReadonlyMap<string, string> | undefined;
  /** For each enumeration, the label of each of its values. */
  readonly values?: ReadonlyMap<string, ReadonlyMap<string, string>> | undefined;
}

/**
 * The translations of one language, as `useLanguages` takes them.
 *
 * @example
 * ```ts
 * const german: Language = {
 *   code: 'de',
 *   messages: new Map([['Edit', 'Bearbeiten']]),
 *   models: new Map([['Post', { name: 'Beitrag', plural: 'Beiträge' }]]),
 * };
 * ```
 */
export interface Language {
  /** A language tag, such as `de` or `pt-BR`. */
  readonly code: string;
  /** ICU messages, by their key. */
  readonly messages: ReadonlyMap<string, string>;
  /** The names of the models, by the name of their class. */
  readonly models: ReadonlyMap<string, ModelNames>;
}

/** Every key is its own English message, so English needs no file. */
const BUILT_IN: Language = { code: 'en', messages: new Map(), models: new Map() };

let languages: ReadonlyMap<string, Language> = new Map();
let english = BUILT_IN;
let usual = BUILT_IN;

/**
 * Sets the languages that the app speaks. English is always one of them. `#railsish/locales` calls
 * this with the files in config/locales. Call it yourself to keep translations somewhere else.
 *
 * @example
 * ```ts
 * const messages = new Map([['Edit', 'Bearbeiten']]);
 * useLanguages([{ code: 'de', messages, models: new Map() }], 'de');
 * ```
 */
export function useLanguages(given: readonly Language[], defaultCode = 'en'): void {
  english = given.find(({ code }) => code === 'en') ?? BUILT_IN;
  languages = new Map(given.length > 0 ? [english, ...given].map((each) => [each.code, each]) : []);
  usual = languages.get(defaultCode) ?? english;
}

/** Whether the app has added a language. One that has not behaves as if there were no such thing. */
export function hasLanguages(): boolean {
  return languages.size > 0;
}

/**
 * Returns the codes of the app's languages, with English first.
 *
 * @example
 * ```ts
 * availableLocales(); // ['en', 'de']
 * ```
 */
export function availableLocales(): string[] {
  return hasLanguages() ? [...languages.keys()] : ['en'];
}

/** The app's language with exactly this code. */
export function languageOf(code: string): Language | undefined {
  return languages.get(code);
}

export function defaultLanguage(): Language {
  return usual;
}

/** What a missing translation falls back to. */
export function englishLanguage(): Language {
  return english;
}

/** The language of the person for whom the current work is done, even if it answers with JSON. */
export function personsLanguage(): Language {
  const { locale, activity } = scope();
  return languages.get(locale ?? activity?.locale ?? '') ?? usual;
}

/** The language to write in. JSON is for programs, so it is always in English. */
export function currentLanguage(): Language {
  if (languages.size === 0) return BUILT_IN;
  const { locale, activity } = scope();
  if (locale === undefined && activity?.isForProgram) return english;
  return languages.get(locale ?? activity?.locale ?? '') ?? usual;
}

/**
 * Returns the code of the language that `t` writes in. In a request, that is the visitor's
 * language, or English if the answer is JSON. In a job, it is the language of whoever enqueued the
 * job. Anywhere else it is the app's default.
 *
 * @example
 * ```tsx
 * function Page({ children }: LayoutProps) {
 *   return <html lang={currentLocale()} dir={textDirection()}>{children}</html>;
 * }
 * ```
 */
export function currentLocale(): string {
  return currentLanguage().code;
}

/**
 * Runs `work` in another language. If the app does not have that language, it uses the default.
 *
 * @example
 * ```ts
 * const heading = withLocale('de', () => t('Welcome'));
 * ```
 */
export function withLocale<T>(code: string | null | undefined, work: () => T): T {
  return within({ locale: code ?? usual.code }, work);
}

const RIGHT_TO_LEFT = new Set(['Adlm', 'Arab', 'Hebr', 'Mand', 'Nkoo', 'Rohg', 'Syrc', 'Thaa']);
const directions = new Map<string, 'ltr' | 'rtl'>([['en', 'ltr']]);

/**
 * Returns the direction in which a language is written, for the `dir` attribute. The default is
 * the current language.
 *
 * @example
 * ```ts
 * textDirection('he'); // 'rtl'
 * ```
 */
export function textDirection(code: string = currentLocale()): 'ltr' | 'rtl' {
  const direction =
    directions.get(code) ??
    (RIGHT_TO_LEFT.has(new Intl.Locale(code).maximize().script ?? '') ? 'rtl' : 'ltr');
  directions.set(code, direction);
  return direction;
}

// The name has a prefix, because apps have declared a context value "locale" of their own.
carriedValues.set('railsish.locale', {
  declaredIn: -1,
  get: () => (hasLanguages() ? personsLanguage().code : undefined),
  with: (code, work) => withLocale(String(code), work),
  store: (code) => code,
  load: (code) => code,
});
