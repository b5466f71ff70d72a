import { isUtf8 } from 'node:buffer';
import { parse } from 'node:querystring';
import multipart from '@fastify/multipart';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { HttpError } from '../http/http_error.ts';
import { gatherTicks } from '../http/ticks.ts';
import { translatable } from '../kernel/language/messages.ts';
import { roundedNumbers } from '../kernel/text/json.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** The numbers in a JSON body that are no longer what the client wrote. */
    roundedNumbers: ReadonlySet<number> | null;
  }
}

/** What `curl -d '{"title": …}'` sends. In a real form's body these characters are escaped. */
const LOOKS_LIKE_JSON = /^\s*(\{\s*["']|\[\s*["{])/;

function jsonAsForm(): HttpError {
  return new HttpError(
    415,
    'The body is JSON, but was sent as a form. Send it with Content-Type: application/json.',
  );
}

const NOT_UTF8 = {
  address: translatable('The address is not in UTF-8. Send it in that encoding.'),
  form: translatable('The form is not in UTF-8. Send it in that encoding.'),
  body: 'The body is not in UTF-8. Send it in that encoding.',
};

export function notUtf8(what: keyof typeof NOT_UTF8): HttpError {
  return new HttpError(400, NOT_UTF8[what]);
}

/** As browsers read it, a % that starts no escape is itself. */
function fullyEscaped(text: string): string {
  return text.replace(/%(?![\da-f]{2})/gi, '%25');
}

/** The parser puts U+FFFD in place of bytes that it cannot read, and says nothing. */
export function isReadableForm(text: string): boolean {
  try {
    decodeURIComponent(fullyEscaped(text));
    return true;
  } catch {
    return false;
  }
}

/** Reads a form's body, or a query string. */
export function parseForm(text: string): Record<string, unknown> {
  return parse(fullyEscaped(text), '&', '=', { maxKeys: 0 });
}

export function parseBodies(server: FastifyInstance): void {
  const parseJson = server.getDefaultJsonParser('error', 'error');
  server.decorateRequest('roundedNumbers', null);
  server.removeContentTypeParser(['application/json', 'text/plain']);
  server.addContentTypeParser(
    'application/json',
    { parseAs: 'buffer' },
    (request: FastifyRequest, bytes: Buffer, done) => {
      // Many clients name the type of a body that they do not have.
      if (bytes.length === 0) return done(null, {});
      if (!isUtf8(bytes)) return done(notUtf8('body'));
      const text = bytes.toString();
      parseJson(request, text, (error, body) => {
        if (error) return done(error);
        if (typeof body !== 'object' || body === null || Array.isArray(body))
          return done(new HttpError(400, 'The body has to be a JSON object.'));
        request.roundedNumbers = roundedNumbers(text);
        done(null, body);
      });
    },
  );
  server.addContentTypeParser(
    'application/x-www-form-urlencoded',
    { parseAs: 'buffer' },
    (_request: FastifyRequest, bytes: Buffer, done) => {
      const text = bytes.toString();
      if (LOOKS_LIKE_JSON.test(text)) done(jsonAsForm());
      else if (isUtf8(bytes) && isReadableForm(text)) done(null, gatherTicks(parseForm(text)));
      else done(notUtf8('form'));
    },
  );
  server.register(multipart);
}
