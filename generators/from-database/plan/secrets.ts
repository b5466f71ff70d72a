// Which columns no page, JSON or CSV may show: guessed from their names and values, unless the user has decided.
import { Refusal } from '../../core/words/refusal.ts';
import { suggest } from '../../core/words/suggestion.ts';
import type { Column, Table } from '../catalog/catalog.ts';
import { snakeCase } from './naming.ts';
import type { Plan, PlannedModel } from './plan.ts';

const CREDENTIAL =
  /(^|_)(pass(word|wd|phrase|code)?|pwd?|secret|token|otp|(api|private|access|license|session|auth|activation|reset|recovery|verification|encryption|signing)_?key|(activation|reset|recovery|verification|backup)_?code)s?(_|\d|$)|passw(or)?d|token$|secret$/;
/** These open something by themselves. As the start of a longer name, such as `cookie_consent`, they usually do not. */
const BEARER =
  /(^|_)(cookie|web_?hook|credential|authorization|auth_header|bearer|jwt|dsn|connection_string|(database|db)_ur[il]|(magic|login|reset|invite|invitation|signed|presigned)_(link|url)|(totp|mfa|2fa)_(seed|key))s?(_(ur[il]|link|endpoint|address|key|value|header|string|data|json|jar))?$/;
const DERIVED = /(^|_)(hash(ed)?|salt|digest|encrypted|crypted)(_|$)|hash$/;
const BARE_HASH = /^(hash|digest)(_value)?$/;
/** A hash that says what content it was made of, or by which checksum. */
const CONTENT_HASH =
  /(^|_)(content|body|text|file|blob|image|photo|media|document|page|entry|item|url|source|data|payload|row|config|schema|query|commit|git|tree|block|tx|txn|transaction|info|etag|geo|blur|thumb|perceptual|md5|sha\d*)_?(hash|digest)$/;
/** Tables and columns that suggest people or credentials, where a hash may be that of a password or a token. */
const ABOUT_ACCESS =
  /(^|_)(user|account|member|admin|customer|client|employee|staff|person|people|login|auth\w*|credential|password|token|session|key|secret|reset|invit\w+|verif\w+|confirm\w+|recovery|otp|code|share)s?(_|$)/;
const BESIDE_PASSWORDS = /(^|_)(salt|login|user_?name|e_?mail|expires?|expiry)(_|$)/;
/** In a table of sessions or tokens, plain words stand for them. */
const CREDENTIALS_TABLE = /(token|session|api_?key|credential)s?$/;
const SESSION_CONTENT = /^(session_)?(data|payload|sess)$/;
const TEXTUAL = ['string', 'text', 'binary', 'uuid', 'json', 'unknown'];

function hasColumn(table: Table, pattern: RegExp): boolean {
  return table.columns.some(({ name }) => pattern.test(snakeCase(name)));
}

/** Whether it is named as a hash, and seems to be a checksum of some content. */
export function isChecksum(table: Table, { name }: Column): boolean {
  const words = snakeCase(name);
  if (ABOUT_ACCESS.test(words)) return false;
  return (
    CONTENT_HASH.test(words) ||
    (BARE_HASH.test(words) &&
      !ABOUT_ACCESS.test(snakeCase(table.name)) &&
      !hasColumn(table, BESIDE_PASSWORDS))
  );
}

function isCredentialOfTable(table: Table, words: string): boolean {
  const name = snakeCase(table.name);
  if (/web_?hooks?$/.test(name)) return /(^|_)(ur[il]|link|endpoint)$/.test(words);
  if (/(^|_)cookies?$/.test(name)) return words === 'value';
  return (
    CREDENTIALS_TABLE.test(name) &&
    (/^(key|value|sid)$/.test(words) ||
      SESSION_CONTENT.test(words) ||
      (/^(session_)?id$/.test(words) && hasColumn(table, SESSION_CONTENT)))
  );
}

/** A number or a date, such as `token_count` or `password_changed_at`, is never guessed to be one. */
export function isSecret(table: Table, column: Column, isKey = false): boolean {
  if (column.isSecret !== undefined) return column.isSecret;
  if (!TEXTUAL.includes(column.kind)) return false;
  const words = snakeCase(column.name);
  if (column.hasPasswordHash || isCredentialOfTable(table, words) || BEARER.test(words))
    return true;
  // A commit's hash and a token's id name a row, and open nothing.
  if (isKey) return CREDENTIAL.test(words) && !words.endsWith('_id');
  return CREDENTIAL.test(words) || (DERIVED.test(words) && !isChecksum(table, column));
}

/** What the flags say: columns as `table.column`, or as `column` for every table that has it. */
export interface SecretFlags {
  secret: readonly string[];
  notSecret: readonly string[];
}

function columnsNamed(typed: string, flag: string, tables: readonly Table[]): Column[] {
  const all = tables.flatMap((table) =>
    table.columns.map((column) => ({ column, full: `${table.name}.${column.name}` })),
  );
  const spelt = (spell: (name: string) => string): Column[] =>
    all
      .filter(
        ({ column, full }) => spell(typed.includes('.') ? full : column.name) === spell(typed),
      )
      .map(({ column }) => column);
  const [exact, loose] = [spelt(String), spelt(snakeCase)];
  if (loose.length > 0) return typed.includes('.') && exact.length > 0 ? exact : loose;
  const names = all.map(({ column, full }) => (typed.includes('.') ? full : column.name));
  throw new Refusal(
    `${flag} names ${typed}, and no table that gets a model has that column. ${suggest(typed, [...new Set(names)])}`,
  );
}

function wasSecret({ names, fields }: PlannedModel, { name }: Column): boolean {
  return fields.some((code) => code.startsWith(`${names[`column ${name}`]}: secret(`));
}

/**
 * Sets `isSecret` on the columns that are not left to the guess. A column that an earlier run made secret stays so
 * until `--not-secret` names it, even if today's guess would show it.
 */
export function decideSecrets(
  tables: readonly Table[],
  earlier: Plan | undefined,
  flags: SecretFlags,
): void {
  for (const { name, columns } of tables) {
    const model = earlier?.models.find(({ table }) => table === name);
    for (const column of columns)
      if (model && wasSecret(model, column)) column.isSecret = true;
      else if (model?.notSecret?.includes(column.name)) column.isSecret = false;
  }
  const hidden = flags.secret.flatMap((typed) => columnsNamed(typed, '--secret', tables));
  for (const column of hidden) column.isSecret = true;
  for (const typed of flags.notSecret)
    for (const column of columnsNamed(typed, '--not-secret', tables)) {
      if (hidden.includes(column))
        throw new Refusal(`Both --secret and --not-secret name ${typed}. Leave one out.`);
      column.isSecret = false;
    }
}
