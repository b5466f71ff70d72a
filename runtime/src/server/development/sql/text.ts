import type { Statement } from '../../../database/observation.ts';
import { printable } from '../../../kernel/logging.ts';
import { formatSize } from '../../../kernel/text/words.ts';
import { FILTERED, type Secrets } from '../secrets.ts';
import { type Piece, piecesOf } from './pieces.ts';

const LONGEST_STATEMENT = 2000;
const LONGEST_VALUE = 120;
const LONGEST_PARSED_JSON = 100_000;

/** How a model's query lists each column of a table that it joins. They would be most of the line. */
const JOINED_COLUMNS = /("joined_\d+")\."[^"]+" as "_\d+_\d+"(?:, \1\."[^"]+" as "_\d+_\d+")*/g;

function parsedJson(text: string): unknown {
  try {
    return /^[[{]/.test(text) && text.length <= LONGEST_PARSED_JSON ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

function literal(value: unknown, isSecret: boolean, secrets: Secrets): string {
  if (value === null || typeof value === 'boolean') return String(value);
  if (isSecret) return FILTERED;
  if (ArrayBuffer.isView(value)) return `[${formatSize(value.byteLength)}]`;
  if (typeof value === 'number' || typeof value === 'bigint')
    return secrets.filter(String(value), LONGEST_VALUE);
  if (value instanceof Date) return `'${value.toJSON()}'`;
  const data = typeof value === 'string' ? parsedJson(value) : value;
  const text = data
    ? secrets.json(data, LONGEST_VALUE)
    : secrets.filter(String(value), LONGEST_VALUE);
  return `'${text.replaceAll("'", "''")}'`;
}

/** The pieces that are shown. An error may quote any value, so a statement that failed is read to its end. */
function* piecesThatMatter(statement: Statement): Generator<Piece> {
  let count = 0;
  for (const piece of piecesOf(statement)) {
    if (++count > LONGEST_STATEMENT && !statement.hasFailed) return;
    yield piece;
  }
}

/** Adds the values that the statement gives to secret columns. */
export function collectSecrets(statement: Statement, secrets: Secrets): void {
  for (const piece of piecesThatMatter(statement)) {
    if (typeof piece === 'string') continue;
    const { value, isSecret } = piece;
    const data = typeof value === 'string' ? parsedJson(value) : undefined;
    if (isSecret) secrets.add([value, data]);
    else secrets.addNamed(data ?? value);
  }
}

/** The statement on one line of bounded length, with its values in their places, and without secrets. */
export function sqlText(statement: Statement, secrets: Secrets): string {
  const sql = statement.hasFailed ? statement.sql : statement.sql.replace(JOINED_COLUMNS, '$1.*');
  let text = '';
  for (const piece of piecesOf({ ...statement, sql })) {
    if (piece === ' ' && text.endsWith(' ')) continue;
    text += typeof piece === 'string' ? piece : literal(piece.value, piece.isSecret, secrets);
    if (text.length > LONGEST_STATEMENT)
      return `${printable(text.slice(0, LONGEST_STATEMENT).toWellFormed())}… (${formatSize(statement.sql.length)} of SQL in all)`;
  }
  return printable(text.trim());
}
