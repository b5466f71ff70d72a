import type { DatabaseSyncInstance } from '@photostructure/sqlite';
import { type Expression, sql } from 'kysely';
import { alphabeticalKey } from '../alphabet.ts';

/** An ASCII text, a number and a blob have as many bytes as characters, and need no call to JavaScript. */
export function alphabetical(text: Expression<unknown>): Expression<unknown> {
  return sql`iif(octet_length(${text}) > length(${text}), alphabetical_key(cast(${text} as text)), ${text})`;
}

/** `directOnly` keeps it out of indexes and views, which other programs could then not use. */
export function defineAlphabeticalKey(database: DatabaseSyncInstance): void {
  database.function('alphabetical_key', { deterministic: true, directOnly: true }, alphabeticalKey);
}
