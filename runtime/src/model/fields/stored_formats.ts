import { SetupError } from '../../kernel/settings.ts';
import * as casts from './casts.ts';

// How a table that was made elsewhere spells its dates and its booleans. A moment without a zone is in UTC.

export type MomentSpelling =
  'unix' | 'unix ms' | 'julian' | `YYYY${'-' | '/'}MM${'-' | '/'}DD${string}`;

const UNIX_EPOCH_JULIAN = 2_440_587.5;
const DAY_MS = 86_400_000;
const UNITS_MS: Record<string, number> = { unix: 1000, 'unix ms': 1 };

export function spellMoment(moment: Date, spelling: MomentSpelling | undefined): string | number {
  const iso = moment.toISOString();
  if (!spelling) return iso;
  const unit = UNITS_MS[spelling];
  if (unit) return Math.floor(Number(moment) / unit);
  if (spelling === 'julian') return Number(moment) / DAY_MS + UNIX_EPOCH_JULIAN;
  const [YYYY, MM, DD, HH, mm, ss, fraction = ''] = iso.split(/\D/);
  const parts: Record<string, string | undefined> = { YYYY, MM, DD, HH, mm, ss };
  return spelling.replace(
    /YYYY|MM|DD|HH|mm|ss|S+/g,
    (name) => parts[name] ?? fraction.padEnd(name.length, '0').slice(0, name.length),
  );
}

/**
 * A moment as the start of a range of stored values. Text has no zone and no zeros at its end, so that it sorts
 * before every spelling of that moment: `2026-01-03` comes before `2026-01-03 00:00:00` and `2026-01-03 00:00:00.0004`.
 */
export function spellBound(
  moment: Date,
  spelling: MomentSpelling = 'YYYY-MM-DDTHH:mm',
): string | number {
  const unit = UNITS_MS[spelling];
  if (unit) return Math.ceil(Number(moment) / unit);
  if (spelling === 'julian') return spellMoment(moment, spelling);
  const [day, gap] = [String(spellMoment(moment, spelling)).slice(0, 10), spelling[10] ?? ' '];
  const clock = moment
    .toISOString()
    .slice(11, -1)
    .replace(/(?:(?:^00)?:00)?(?::00)?\.000$|(?<=\.\d*[1-9])0+$/, '');
  return clock === '' ? day : day + gap + clock;
}

const OURS = /^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/;

/** Whether a stored value is spelt as `toISOString` spells it. */
export function isIsoMoment(stored: unknown): stored is string {
  return typeof stored === 'string' && OURS.test(stored);
}

export function readMoment(stored: unknown, spelling: MomentSpelling | undefined): Date | string {
  const text = stored instanceof Date ? '' : String(stored);
  const unit = UNITS_MS[spelling ?? ''];
  let moment: Date | undefined;
  if (stored instanceof Date || isIsoMoment(stored)) moment = new Date(stored);
  else if (typeof stored === 'number' && unit) moment = new Date(stored * unit);
  else if (typeof stored === 'number' && spelling === 'julian')
    moment = new Date(Math.round((stored - UNIX_EPOCH_JULIAN) * DAY_MS));
  else moment = casts.datetime.safeParse(text.includes(':') ? text : `${text} 00:00`).data;
  return moment && !Number.isNaN(Number(moment)) ? moment : text;
}

export type BooleanSpelling = readonly [yes: string | number, no: string | number];

export function readBoolean(
  stored: unknown,
  spelling: BooleanSpelling | undefined,
): boolean | string {
  if (typeof stored === 'boolean') return stored;
  const place = spelling?.map(String).indexOf(String(stored)) ?? -1;
  if (place >= 0) return place === 0;
  if (typeof stored === 'number') return stored !== 0;
  return (
    casts.boolean.safeParse(/^[tf]$/i.test(String(stored)) ? /t/i.test(String(stored)) : stored)
      .data ?? String(stored)
  );
}

export function assertSpelling(spelling: string | undefined): void {
  if (spelling !== undefined && !/^(unix( ms)?|julian|YYYY[-/]MM[-/]DD.*)$/.test(spelling))
    throw new SetupError(
      `storedAs takes unix, unix ms, julian or a pattern such as YYYY-MM-DD HH:mm:ss, not "${spelling}".`,
    );
}
