import { faker } from '@faker-js/faker/locale/en';
import { sql } from '#railsish';
import { sampleData } from '#railsish/sample';
import { db } from '../../runtime/src/database/connection.ts';
import { parts } from '../../runtime/src/kernel/lifecycle.ts';

export const TODAY = '2026-06-01';

/** Call it inside `describe`. It gives a function that makes what an app's db/sample.ts exports. */
export function useSample() {
  afterEach(() => parts.delete('sample-data'));
  return (options = {}) =>
    sampleData({
      faker,
      seed: 1,
      today: TODAY,
      count: 30,
      password: 'sample-password',
      ...options,
    });
}

export async function rowsOf(table) {
  return (await sql`select * from ${sql.id(table)} order by id`.execute(db())).rows;
}
