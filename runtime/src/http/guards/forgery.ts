import type { FastifyRequest } from 'fastify';
import { translate } from '../../kernel/language/messages.ts';
import type { Controller } from '../controller.ts';
import { HttpError } from '../http_error.ts';
import { isValidToken, TOKEN_FIELD } from './csrf_token.ts';

export function comesFromElsewhere({ headers, host }: FastifyRequest): boolean {
  const site = headers['sec-fetch-site'];
  if (site) return site !== 'same-origin' && site !== 'none';
  if (!headers.origin) return false;
  const hostOf = (url = ''): string | undefined => URL.parse(url)?.host;
  const sender = hostOf(headers.origin);
  return !sender || (sender !== host && sender !== hostOf(process.env.APP_URL));
}

export function refuseOtherSites(request: FastifyRequest): void {
  if (request.method === 'GET' || request.method === 'HEAD') return;
  if (comesFromElsewhere(request))
    throw new HttpError(403, translate('This request came from another site.'));
}

/**
 * What an HTML form could have sent must repeat the cookie's token. Browsers let no other site send
 * JSON, PUT or DELETE, and they put an Origin on every POST, which a JSON client does not.
 */
export function refuseMissingToken(controller: Controller): void {
  const { request, cookies } = controller;
  if (
    request.method !== 'POST' ||
    controller.sentJson ||
    (controller.wantsJson && !request.headers.origin)
  )
    return;

  if (isValidToken(cookies, controller.body[TOKEN_FIELD] ?? request.headers['x-csrf-token']))
    return;
  throw new HttpError(
    403,
    translate(
      'The form has expired, or has no CSRF token. Go back, reload the page and send it again.',
    ),
  );
}
