import { ENGLISH, PLACEHOLDER } from './texts.ts';

/** The translations that the server has put on this script's tag. A page in English has none. */
function pageTexts(): Record<string, unknown> {
  const own = document.querySelector<HTMLElement>('script[src*="/railsish/enhancements"]');
  try {
    return Object(JSON.parse(own?.dataset.texts ?? '{}'));
  } catch {
    return {};
  }
}

const translations = pageTexts();

/** One of the script's texts, in the page's language if the page has it, and otherwise in English. */
export function textFor(name: keyof typeof ENGLISH, values: Record<string, string> = {}): string {
  const translated = translations[name];
  const text = typeof translated === 'string' ? translated : ENGLISH[name];
  return text.replace(PLACEHOLDER, (whole, key: string) => values[key] ?? whole);
}
