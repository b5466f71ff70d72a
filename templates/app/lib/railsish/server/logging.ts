import { styleText } from 'node:util';
import pino, { type Logger } from 'pino';
import { environment } from '../settings.ts';

const SECRET_PARAMETER = /([?&][^=&]*(?:token|passw|secret|key)[^=&]*=)[^&]*/gi;

export function withoutSecrets(url: string): string {
  return url.replace(SECRET_PARAMETER, '$1[filtered]');
}

/** Not the error's other properties: a database's errors quote the row that they are about. */
function serializeError(error: unknown): unknown {
  return error instanceof Error
    ? { type: error.constructor.name, message: error.message, stack: error.stack }
    : error;
}

function printForPeople(line: string): void {
  const { level, msg, err } = JSON.parse(line);
  const text = [msg, err?.stack].filter(Boolean).join('\n');
  process.stdout.write(`${level >= 40 && process.stdout.isTTY ? styleText('red', text) : text}\n`);
}

let logger: Logger | undefined;

/** The app's log: lines of JSON in production, plain lines in development, and only errors in tests. */
export function log(): Logger {
  const options = (): pino.LoggerOptions => ({
    level: process.env.LOG_LEVEL || (environment() === 'test' ? 'error' : 'info'),
    serializers: { err: serializeError },
  });
  logger ??=
    environment() === 'production' ? pino(options()) : pino(options(), { write: printForPeople });
  return logger;
}
