import { styleText } from 'node:util';
import pino, { type DestinationStream, type Logger } from 'pino';
import { environment } from './settings.ts';

export const SECRET_NAME = /token|passw|secret|key/i;

/** The fields that models declare `secret`, and their columns. */
export const secretFields = new Set<string>();

/** Control characters, and those that reorder text or end a line. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** One line that cannot move a terminal's cursor, or pass for another entry of the log. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (char) => ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** An OAuth provider sends its secret as `code`, beside `state`. A `code` alone is usually a plain field. */
const OAUTH_CODE = /(?<=^|&)code=[^&]*/g;

/** A value can be a URL with a parameter of its own, so a name can also follow a later `?`. */
function withoutSecret(pair: string): string {
  for (const { 0: name, index } of pair.matchAll(/(?:^|\?)[^?=]*=/g))
    if (SECRET_NAME.test(name)) return `${pair.slice(0, index + name.length)}[filtered]`;
  return pair;
}

export function withoutSecrets(url: string): string {
  const start = url.indexOf('?') + 1;
  if (start === 0) return url;
  const query = url.slice(start).split('&').map(withoutSecret).join('&');
  const isCallback = /(^|&)state=/.test(query);
  return url.slice(0, start) + (isCallback ? query.replace(OAUTH_CODE, 'code=[filtered]') : query);
}

/** Not the error's other properties: a database's errors quote the row that they are about. */
function serializeError(error: unknown): unknown {
  return error instanceof Error
    ? { type: error.constructor.name, message: error.message, stack: error.stack }
    : error;
}

let filterError = (text: string): string => text;

/** For the development server, which takes secrets out of each error in its log. */
export function filterLoggedErrors(filter: (text: string) => string): void {
  filterError = filter;
}

function printForPeople(line: string): void {
  const { level, msg, err } = JSON.parse(line);
  const entry = [msg, err?.stack].filter(Boolean).join('\n');
  const text = (err ? filterError(entry) : entry).replace(/[^\n\t]+/g, printable);
  process.stdout.write(`${level >= 40 && process.stdout.isTTY ? styleText('red', text) : text}\n`);
}

/** Writing each line by itself is slow beside a small page. pino writes what is left when the process exits or crashes. */
function bufferedOutput(): DestinationStream {
  // A process manager such as PM2 takes the log by replacing this method.
  if (Object.hasOwn(process.stdout, 'write')) return process.stdout;
  return pino.destination({ sync: false, minLength: 4096, periodicFlush: 50 });
}

let logger: Logger | undefined;

/**
 * Returns the app's logger, which is a pino logger. It writes lines of JSON in production, plain
 * text in development, and only errors in tests. `LOG_LEVEL` sets the level. Pass an error under
 * the key `err`.
 *
 * @example
 * ```ts
 * log().info('Post %d was published', post.id);
 * log().error({ err: new Error('Timed out') }, 'The feed could not be read');
 * ```
 */
export function log(): Logger {
  logger ??= pino(
    {
      level: process.env.LOG_LEVEL || (environment() === 'test' ? 'error' : 'info'),
      serializers: { err: serializeError },
    },
    environment() === 'production' ? bufferedOutput() : { write: printForPeople },
  );
  return logger;
}
