import type { FastifyRequest } from 'fastify';
import { isSaved, type LocaleSource, saveReaderLocale } from '../database/reader_locales.ts';
import { unrestricted } from '../kernel/actor.ts';
import { availableLocales, defaultLanguage } from '../kernel/language/languages.ts';
import { log } from '../kernel/logging.ts';
import type { Controller } from './controller.ts';

const NAME = 'locale';
const A_YEAR = 365 * 24 * 60 * 60;
/** A browser sends a handful. */
const MOST_WISHES = 30;
const CHOSEN = Symbol('locale');

interface Choice {
  code: string;
  source: LocaleSource;
}

/** The app's language for a tag: that very one, else a more general one, else one of the same language. */
function closest(tag: string): string | undefined {
  const codes = availableLocales();
  const parts = tag.trim().toLowerCase().split(/[-_]/, 8);
  for (let length = parts.length; length > 0; length--) {
    const wanted = parts.slice(0, length).join('-');
    const found = codes.find((code) => code.toLowerCase() === wanted);
    if (found) return found;
  }
  return [defaultLanguage().code, ...codes].find((code) => code.split('-')[0] === parts[0]);
}

/** The best of the app's languages for an Accept-Language header. */
function accepted(header: string): string | undefined {
  const wishes = header.split(',', MOST_WISHES).map((wish) => {
    const [tag = '', weight = '1'] = wish.split(/;\s*q\s*=/i);
    return { tag: tag.trim(), weight: Number(weight) };
  });
  const ranked = wishes.filter(({ weight }) => weight > 0).sort((a, b) => b.weight - a.weight);
  for (const { tag } of ranked) {
    if (tag === '*') break;
    const found = closest(tag);
    if (found) return found;
  }
  return undefined;
}

/** Takes `?locale=` out of a page's query, so that no list reads it as a filter. */
function takeChoice({ request, cookies }: Controller): string | undefined {
  const query = Object(request.query);
  const asked: unknown = [query[NAME]].flat().at(-1);
  if (typeof asked !== 'string') return undefined;
  Reflect.deleteProperty(query, NAME);
  const chosen = closest(asked);
  if (chosen) cookies.set(NAME, chosen, A_YEAR);
  return chosen;
}

/** Decides the language of a request: the visitor's choice, else the browser's, else the app's default. */
export function chooseLanguage(controller: Controller): void {
  const { request, cookies, wantsJson } = controller;
  const remembered = cookies.get(NAME);
  const asked = wantsJson ? undefined : takeChoice(controller);
  const chosen = asked ?? (remembered ? closest(remembered) : undefined);
  const wished = chosen ?? accepted(request.headers['accept-language'] ?? '');
  const choice: Choice = {
    code: wished ?? defaultLanguage().code,
    source: asked ? 'query' : chosen ? 'cookie' : wished ? 'browser' : 'default',
  };
  // A request that is made from another inherits from it, and so has the language too.
  Reflect.set(request, CHOSEN, choice);
}

/** An address without its choice of language. The other parameters keep their spelling. */
export function withoutLocale(address: string): string {
  const [path = '', query = ''] = address.split(/\?(.*)/s);
  const kept = query.split('&').filter((pair) => pair && !pair.startsWith(`${NAME}=`));
  return kept.length > 0 ? `${path}?${kept.join('&')}` : path;
}

function choiceOf(request: FastifyRequest): Choice | undefined {
  return Reflect.get(request, CHOSEN);
}

export function localeOf(request: FastifyRequest): string | undefined {
  return choiceOf(request)?.code;
}

/** Notes a logged-in visitor's language, for their mail. It gives no promise if there is nothing to do. */
export function rememberLanguage({ request, currentUser }: Controller): Promise<void> | undefined {
  const choice = choiceOf(request);
  const address: unknown = currentUser && unrestricted(() => Reflect.get(currentUser, 'email'));
  if (!choice || typeof address !== 'string' || address === '') return undefined;
  if (isSaved(address, choice.code, choice.source)) return undefined;
  return saveReaderLocale(address, choice.code, choice.source).catch((err: unknown) =>
    log().warn({ err }, "The user's language was not saved"),
  );
}
