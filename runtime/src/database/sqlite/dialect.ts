import { type SqlBool, sql } from 'kysely';
import { db } from '../connection.ts';
import type { Dialect } from '../dialect.ts';
import { caselessPattern } from '../patterns.ts';
import { alphabetical } from './alphabetical.ts';
import { catalog } from './catalog.ts';
import { sqliteDriver } from './driver.ts';
import { withExactSums } from './exact_sums.ts';
import { localDay } from './local_days.ts';
import { isSameName } from './quotes.ts';
import { schemaEditor } from './schema_editor.ts';

/** A glob tries the whole pattern at each place in a text, so it gets only the start of a term. */
const LONGEST_GLOB = 6;

export const sqlite: Dialect = {
  name: 'sqlite',
  driver: sqliteDriver,
  // Opening the file creates it.
  createDatabase: async () => {},
  catalog,
  schema: schemaEditor,

  hasStrictTypes: false,
  hasStrictDistinct: false,
  hasConcurrentWrites: false,
  hasRoundTrips: false,
  indexesNullsLast: false,

  isSameName,

  list: (values) => JSON.stringify(values),
  isAmong: (value, list) => sql`${value} in (select value from json_each(${list}))`,
  contains(text, term) {
    const start = [...term].slice(0, LONGEST_GLOB).join('');
    const pattern = caselessPattern(start, (char) => char.replace(/[*?[]/, '[$&]'));
    const glob = sql<SqlBool>`${text} glob ${`*${pattern}*`}`;
    return start === term ? glob : sql`case when ${glob} then has_text(${text}, ${term}) end`;
  },
  // SQLite cannot know a list's length, and would start from all of an owner's rows.
  selective: (condition) => sql`likelihood(${condition}, 0.000001)`,

  asNumber: (decimal) => sql`cast(${decimal} as numeric)`,
  asPlain: (value) => value,
  asUtc: (moment) => moment,
  asHex: (bytes) => sql`lower(hex(${bytes}))`,
  caseless: (text) => sql`${text} collate nocase`,
  alphabetical,
  localDay,
  withExactSums,

  overridingKey: sql``,
  // Every transaction has the whole database to itself.
  locking: (select) => select,
  lockName: async () => {},
  async deferForeignKeys() {
    await sql`pragma defer_foreign_keys = on`.execute(db());
  },
  async eachRow(select, take) {
    for await (const row of select.stream()) await take(row);
  },
};
