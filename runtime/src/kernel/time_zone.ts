import { createRequire } from 'node:module';
import { contextValue } from './context.ts';
import { SetupError, settings } from './settings.ts';

const DAY_MS = 86_400_000;
const MOST_REMEMBERED = 20_000;
const UTC = 'UTC';

function temporal(): typeof import('temporal-polyfill').Temporal {
  // An app in UTC never loads it.
  return createRequire(import.meta.url)('temporal-polyfill').Temporal;
}

function offsetText(ms: number): string {
  const clock = new Date(Math.abs(ms)).toISOString().slice(11, 19).replace(/:00$/, '');
  return `${ms < 0 ? '-' : '+'}${clock}`;
}

/** The clocks of one place. A reading of them is text such as `2026-03-01T14:30:00.000`. */
export class TimeZone {
  readonly name: string;
  /** By day. The library takes longer for one offset than an export has for a row. */
  readonly #offsets = new Map<number, number>();
  readonly #labels = new Map<number, string>();

  constructor(name: string) {
    this.name = name;
  }

  readingOf(moment: Date): string {
    return new Date(Number(moment) + this.#offsetAt(Number(moment))).toISOString().slice(0, -1);
  }

  /** The moments at which the clocks show what `utc` shows in UTC. None if they skip it; two, in order, if it comes twice. */
  momentsOf(utc: Date): Date[] {
    const shown = Number(utc);
    const offsets = new Set([this.#offsetAt(shown - DAY_MS), this.#offsetAt(shown + DAY_MS)]);
    return [...offsets]
      .filter((offset) => this.#offsetAt(shown - offset) === offset)
      .map((offset) => new Date(shown - offset));
  }

  /** Whether its reading is that of another moment too. */
  isDoubled(moment: Date): boolean {
    const ms = Number(moment);
    const isNearChange = this.#offsetAt(ms - DAY_MS) !== this.#offsetAt(ms + DAY_MS);
    return isNearChange && this.momentsOf(new Date(ms + this.#offsetAt(ms))).length > 1;
  }

  /** The first moment of the day that starts at `utc` in UTC. Some days have no midnight. */
  startOfDay(utc: Date): Date {
    return this.momentsOf(utc)[0] ?? new Date(Number(utc) - this.#offsetAt(Number(utc) - DAY_MS));
  }

  /** `+01:00` */
  offsetOf(moment: Date): string {
    return offsetText(this.#offsetAt(Number(moment)));
  }

  /** `CET`, or the offset where English has no short name. It tells the two halves of a doubled hour apart. */
  labelOf(moment: Date): string {
    if (this.name === UTC) return UTC;
    const offset = this.#offsetAt(Number(moment));
    const nameIn = (locale: string): string =>
      new Intl.DateTimeFormat(locale, { timeZone: this.name, timeZoneName: 'short' })
        .formatToParts(moment)
        .find(({ type }) => type === 'timeZoneName')?.value ?? '';
    const label =
      this.#labels.get(offset) ??
      (this.name.includes('/') ? ['en-US', 'en-GB', 'en-AU'] : [])
        .map(nameIn)
        .find((name) => /^[A-Z]+$/.test(name)) ??
      offsetText(offset);
    this.#labels.set(offset, label);
    return label;
  }

  #offsetAt(ms: number): number {
    if (this.name === UTC) return 0;
    const day = Math.floor(ms / DAY_MS);
    const atStart = this.#offsetOnDay(day);
    return atStart === this.#offsetOnDay(day + 1) ? atStart : this.#lookUp(ms);
  }

  #offsetOnDay(day: number): number {
    if (this.#offsets.size > MOST_REMEMBERED) this.#offsets.clear();
    const offset = this.#offsets.get(day) ?? this.#lookUp(day * DAY_MS);
    this.#offsets.set(day, offset);
    return offset;
  }

  #lookUp(ms: number): number {
    return (
      temporal().Instant.fromEpochMilliseconds(ms).toZonedDateTimeISO(this.name).offsetNanoseconds /
      1e6
    );
  }
}

export const UNIVERSAL = new TimeZone(UTC);
const zones = new Map([[UTC.toLowerCase(), UNIVERSAL]]);

function zoneNamed(name: string): TimeZone | undefined {
  const known = zones.get(name.toLowerCase());
  if (known || !/^[a-z][\w+/-]{0,60}$/i.test(name)) return known;
  try {
    const zone = new TimeZone(temporal().Now.zonedDateTimeISO(name).timeZoneId);
    zones.set(name.toLowerCase(), zone);
    return zone;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

let appsOwn: TimeZone | undefined;

/** Reads the setting. Until then the app is in UTC. */
export function chooseAppTimeZone(): void {
  const name = process.env.TIME_ZONE || settings.timeZone || UTC;
  appsOwn = zoneNamed(name);
  if (!appsOwn)
    throw new SetupError(`TIME_ZONE must name a zone, such as Europe/Berlin, not "${name}".`);
}

export function appTimeZone(): TimeZone {
  return appsOwn ?? UNIVERSAL;
}

const chosen = contextValue<TimeZone>('time zone');

/** For a filter: pages and CSV of this request use the zone of this name. With none, or an unknown one, the app's stays. */
export function useTimeZone(name: string | null | undefined): void {
  chosen.set(name ? zoneNamed(name) : undefined);
}

export function currentTimeZone(): TimeZone {
  return chosen.get() ?? appTimeZone();
}
