import { currentLanguage, hasLanguages, type Language } from '../kernel/language/languages.ts';
import { translate } from '../kernel/language/messages.ts';
import { ENGLISH, PLACEHOLDER } from './browser/enhancements/texts.ts';

const byLanguage = new WeakMap<Language, string | undefined>();

/** The placeholders stay as they are, for the script to fill. */
function template(key: string): string {
  const placeholders = [...key.matchAll(PLACEHOLDER)].map(([whole, name]) => [name, whole]);
  return translate(key, Object.fromEntries(placeholders));
}

function translatedTexts(): string | undefined {
  const texts = Object.entries(ENGLISH).flatMap(([name, key]) => {
    const text = template(key);
    return text === key ? [] : [[name, text]];
  });
  return texts.length > 0 ? JSON.stringify(Object.fromEntries(texts)) : undefined;
}

/** For the `data-texts` of the runtime's script: those of its texts that are not as in English, as JSON. */
export function scriptTexts(): string | undefined {
  if (!hasLanguages()) return undefined;
  const language = currentLanguage();
  if (!byLanguage.has(language)) byLanguage.set(language, translatedTexts());
  return byLanguage.get(language);
}
