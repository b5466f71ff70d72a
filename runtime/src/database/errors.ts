import { translate } from '../kernel/language/messages.ts';
import { scriptCommand } from '../kernel/scripts.ts';

function field(error: unknown, name: string): string {
  return error instanceof Error ? String(Reflect.get(error, name) ?? '') : '';
}

/** How PostgreSQL names a column whose case an index ignores. */
const CASELESS = /^lower\((.+?)(?:::text)? COLLATE "C"\)$/;

/** The columns of the unique index that refused a write, if that is what `error` is. */
export function uniqueViolation(error: unknown): string[] | undefined {
  const columns =
    field(error, 'code') === '23505'
      ? /\((.+?)\)=/.exec(field(error, 'detail'))?.[1]
      : /UNIQUE constraint failed: (.+)/.exec(field(error, 'message'))?.[1];
  return columns
    ?.split(', ')
    .map((column) => column.replace(CASELESS, '$1').replace(/^.*\.|"/g, ''));
}

/** From version 18, PostgreSQL has a code of its own for a key with `ON DELETE RESTRICT`. */
export function isForeignKeyViolation(error: unknown): boolean {
  return (
    ['23503', '23001'].includes(field(error, 'code')) ||
    field(error, 'message').includes('FOREIGN KEY constraint failed')
  );
}

/** A wait for a lock or a connection ended before the statement could run. */
export class DatabaseBusy extends Error {}

/** PostgreSQL's codes for a deadlock, a serialization failure, a lock or statement timeout, and too many clients. */
const WORTH_RETRYING = ['40P01', '40001', '55P03', '57014', '53300'];

/** Whether the statement changed nothing, and may well succeed later. */
export function isTemporary(error: unknown): boolean {
  return error instanceof DatabaseBusy || WORTH_RETRYING.includes(field(error, 'code'));
}

/** Then nobody knows whether the last commit went through. */
export function isLostConnection(error: unknown): boolean {
  return (
    /^(08|57P0|ECONNRESET|EPIPE|ETIMEDOUT)/.test(field(error, 'code')) ||
    field(error, 'message').startsWith('Connection terminated')
  );
}

/** What to do about a failure to connect. */
export function adviceOn(error: unknown): string {
  return /CERT|UNABLE_TO_VERIFY/.test(field(error, 'code'))
    ? "Any sslmode checks the server's certificate and name. Give DATABASE_URL its authority's certificate, with sslmode=verify-full&sslrootcert=/path/to/ca.pem; or encrypt without that check, with sslmode=no-verify."
    : `Check DATABASE_URL; ${scriptCommand('db:migrate')} creates a database that is missing.`;
}

export function isMissingFromSchema(error: unknown): boolean {
  return (
    ['42703', '42P01'].includes(field(error, 'code')) ||
    /^no such (column|table): |^table \S+ has no column named/.test(field(error, 'message'))
  );
}

const refusals = new WeakSet<object>();
const SQLITE_FAULTS =
  /^(database |disk |unable to open|out of memory|no such |table .* has no column|near ".*": syntax|attempt to write a readonly)/;

/** Something that a trigger, a check or an index uses, and that the database's own program adds to its connections. */
const SQLITE_EXTENSION =
  /(?:^|: )(?:no such|unknown) (function|collation sequence|module|tokenizer): (.+?)(?:\(\))?$/;
/** A trigger's own names are told from the app's by their prefix. */
const SQLITE_BROKEN_TRIGGER = /^no such (table: main|column: (new|old))\./i;

/** For the failure of a statement that writes. SQLite's driver gives no code with it, and a trigger's message can be any. */
export function noteRefusal(error: unknown): never {
  if (
    error instanceof Error &&
    field(error, 'code') === 'ERR_SQLITE_ERROR' &&
    (!SQLITE_FAULTS.test(error.message) ||
      SQLITE_EXTENSION.test(error.message) ||
      SQLITE_BROKEN_TRIGGER.test(error.message))
  )
    refusals.add(error);
  throw error;
}

/** The name of the check constraint that refused a write, if that is what `error` is. */
export function failedCheck(error: unknown): string | undefined {
  return field(error, 'code') === '23514'
    ? field(error, 'constraint')
    : /^CHECK constraint failed: (.+)/s.exec(field(error, 'message'))?.[1];
}

function refusalMessage(error: unknown): string {
  if (isForeignKeyViolation(error))
    return translate(
      'The database refused this: a record that it refers to is missing, or others refer to it',
    );
  const text = field(error, 'message');
  const check = failedCheck(error);
  if (check) return translate('The database refused this: it fails the check {check}', { check });
  const [, kind, name] = SQLITE_EXTENSION.exec(text) ?? [];
  return kind
    ? translate(
        "The database refused this: it needs the {kind} {name}, which only the database's own program has",
        { kind, name },
      )
    : translate('The database refused this: {reason}', { reason: text });
}

/** What the database had against a write: a constraint, a trigger, a value that its column cannot hold, or a missing right. */
export function refusalIn(
  error: unknown,
): { message: string; column: string | undefined } | undefined {
  const [code, text] = [field(error, 'code'), field(error, 'message')];
  // With a `where`, the unknown name is in one of the database's own functions, and not in the app's statement.
  const isRaised =
    /^(22|23|P0|42501|44|27|09|0A)/.test(code) ||
    field(error, 'routine') === 'exec_stmt_raise' ||
    (/^(42|3F)/.test(code) && field(error, 'where') !== '');
  if (!isRaised && !refusals.has(Object(error)) && !isForeignKeyViolation(error)) return undefined;
  const blank =
    code === '23502'
      ? field(error, 'column')
      : /^NOT NULL constraint failed: .*\.(.+)/.exec(text)?.[1];
  if (blank) return { message: translate("can't be blank"), column: blank };
  return { message: refusalMessage(error), column: undefined };
}
