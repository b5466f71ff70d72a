import { sql } from 'kysely';
import { db } from '../connection.ts';
import type { Dialect } from '../dialect.ts';
import { caselessPattern } from '../patterns.ts';
import type { Row } from '../rows.ts';
import { transaction } from '../transaction.ts';
import { alphabetical } from './alphabetical.ts';
import { catalog } from './catalog.ts';
import { createDatabase, postgresqlDriver } from './driver.ts';
import { schemaEditor } from './schema_editor.ts';

const ROWS_PER_FETCH = 2000;

function arrayElement(value: unknown): string {
  return typeof value === 'number'
    ? JSON.stringify(value)
    : `"${String(value).replace(/["\\]/g, '\\$&')}"`;
}

export const postgresql: Dialect = {
  name: 'postgresql',
  driver: postgresqlDriver,
  createDatabase,
  catalog,
  schema: schemaEditor,

  hasStrictTypes: true,
  hasStrictDistinct: true,
  hasConcurrentWrites: true,
  hasRoundTrips: true,
  indexesNullsLast: true,

  isSameName: (one, other) => one === other,

  list: (values) => `{${values.map(arrayElement)}}`,
  isAmong: (value, list) => sql`${value} = any(${list})`,
  contains: (text, term) =>
    sql`${text} ~ ${caselessPattern(term, (char) => char.replace(/[!-/:-@[-`{-~]/, '\\$&'))}`,
  selective: (condition) => condition,

  asNumber: (decimal) => decimal,
  asPlain: (value) => sql`cast(${value} as text)`,
  // The driver would read it in the zone of this machine.
  asUtc: (moment) => sql`(${moment} at time zone 'UTC')`,
  asHex: (bytes) => sql`encode(${bytes}, 'hex')`,
  caseless: (text) => sql`lower(cast(${text} as text) collate "C")`,
  alphabetical,
  localDay(moment, zone) {
    // Without the colon, PostgreSQL takes a zone such as CET for an abbreviation, which has no summer time.
    const name = zone === 'UTC' || zone.includes('/') ? zone : `:${zone}`;
    return sql`cast(${moment} at time zone ${name} as date) - date '1970-01-01'`;
  },
  withExactSums: (run) => run((value) => sql`cast(sum(${value}) as text)`),

  overridingKey: sql`overriding system value`,
  locking: (select, strength) =>
    strength ? select[strength === 'share' ? 'forShare' : 'forUpdate']() : select.forNoKeyUpdate(),
  async lockName(name) {
    await sql`select pg_advisory_xact_lock(hashtextextended(${name}, 0))`.execute(db());
  },
  async deferForeignKeys() {
    await sql`set constraints all deferred`.execute(db());
  },
  eachRow: (select, take) =>
    transaction(async () => {
      await sql`declare each_row no scroll cursor for ${select}`.execute(db());
      for (let rows: Row[] | undefined; rows?.length !== 0; ) {
        ({ rows } = await sql<Row>`fetch ${sql.lit(ROWS_PER_FETCH)} from each_row`.execute(db()));
        for (const row of rows) await take(row);
      }
      await sql`close each_row`.execute(db());
    }),
};
