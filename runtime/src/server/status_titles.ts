import { STATUS_CODES } from 'node:http';
import { currentLocale } from '../kernel/language/languages.ts';
import { translatable, translate, translateLabel } from '../kernel/language/messages.ts';
import { humanize } from '../kernel/text/words.ts';

/** The statuses that a visitor is likely to meet. */
const TITLES: Record<number, string> = {
  400: translatable('Bad request'),
  401: translatable('Unauthorized'),
  403: translatable('Forbidden'),
  404: translatable('Not found'),
  405: translatable('Method not allowed'),
  406: translatable('Not acceptable'),
  409: translatable('Conflict'),
  410: translatable('Gone'),
  413: translatable('Payload too large'),
  415: translatable('Unsupported media type'),
  422: translatable('Unprocessable entity'),
  429: translatable('Too many requests'),
  503: translatable('Service unavailable'),
};

function isEnglish(): boolean {
  return currentLocale().split('-')[0] === 'en';
}

export function statusTitle(status: number): string {
  const known = TITLES[status];
  if (known) return translateLabel(known);
  return isEnglish()
    ? humanize(STATUS_CODES[status] ?? 'Error')
    : translate('Something went wrong');
}

/** An error may have been made before the language was known, or by Fastify, which has only English. */
export function failureMessage(error: Error, status: number): string {
  const isStock =
    error.message === STATUS_CODES[status] || /^FST_/.test(String(Reflect.get(error, 'code')));
  return isStock && !isEnglish() ? statusTitle(status) : translateLabel(error.message);
}
