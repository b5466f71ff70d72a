import type { DatabaseSyncInstance } from '@photostructure/sqlite';
import { type Expression, sql } from 'kysely';
import { zoneNamed } from '../../kernel/time_zone.ts';

// SQLite knows no time zones. A call to JavaScript for each row would double the time of a statement, so
// the zone's offsets for the usual years are written into the SQL, and only other moments make that call.

const FIRST_USUAL = Date.UTC(2000, 0);
const LAST_USUAL = Date.UTC(new Date().getUTCFullYear() + 6, 0);
const OUR_SPELLING = '????-??-??T??:??:??.???Z';

/** An offset in milliseconds that holds from an instant on, or null where none is known. */
type Era = { from: number; offset: number | null };

const erasByZone = new Map<string, Era[]>();

function erasOf(zone: string): Era[] {
  const eras = erasByZone.get(zone) ?? [
    { from: -Infinity, offset: null },
    ...(zoneNamed(zone)?.offsetsBetween(FIRST_USUAL, LAST_USUAL) ?? []),
    { from: LAST_USUAL, offset: null },
  ];
  erasByZone.set(zone, eras);
  return eras;
}

/** The moment's offset in seconds, by a binary search. */
function offsetOf(moment: Expression<unknown>, eras: Era[]): Expression<unknown> {
  const half = Math.ceil(eras.length / 2);
  const [first, middle] = [eras[0], eras[half]];
  if (!middle) return sql.lit(typeof first?.offset === 'number' ? first.offset / 1000 : null);
  const [before, after] = [eras.slice(0, half), eras.slice(half)];
  const change = sql.lit(new Date(middle.from).toISOString());
  return sql`iif(${moment} < ${change}, ${offsetOf(moment, before)}, ${offsetOf(moment, after)})`;
}

export function localDay(moment: Expression<unknown>, zone: string): Expression<unknown> {
  const usual = sql`(unixepoch(${moment}) + ${offsetOf(moment, erasOf(zone))}) / 86400`;
  return sql`case
    when ${moment} glob ${sql.lit(OUR_SPELLING)} then coalesce(${usual}, local_day(${moment}, ${zone}))
    else cast(${moment} as text) end`;
}

export function defineLocalDay(database: DatabaseSyncInstance): void {
  const options = { deterministic: true, directOnly: true };
  database.function('local_day', options, (moment: string, zone: string) => {
    const ms = Date.parse(moment);
    return Number.isNaN(ms) ? moment : zoneNamed(zone)?.dayNumberOf(ms);
  });
}
