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

/**
 * A time zone, which converts between instants and local times. Get one from `currentTimeZone` or
 * `appTimeZone`.
 *
 * @example
 * ```ts
 * function localDay(moment: Date, zone: TimeZone): string {
 *   return zone.readingOf(moment).slice(0, 10);
 * }
 *
 * localDay(post.created_at, currentTimeZone());
 * ```
 */
export class TimeZone {
  /** The IANA name, such as `Europe/Berlin`. */
  readonly name: string;
  /** By day. The library takes longer for one offset than an export has for a row. */
  readonly #offsets = new Map<number, number>();
  readonly #labels = new Map<number, string>();

  constructor(name: string) {
    this.name = name;
  }

  /** Returns the local date and time of an instant, such as `2026-03-01T14:30:00.000`. */
  readingOf(moment: Date): string {
    return new Date(Number(moment) + this.#offsetAt(Number(moment))).toISOString().slice(0, -1);
  }

  /**
   * Returns the instants at which the local time equals what `utc` shows in UTC. There are none if
   * a daylight saving change skips that time, and two, in order, if it repeats it.
   */
  momentsOf(utc: Date): Date[] {
    const shown = Number(utc);
    const offsets = new Set([this.#offsetAt(shown - DAY_MS), this.#offsetAt(shown + DAY_MS)]);
    return [...offsets]
      .filter((offset) => this.#offsetAt(shown - offset) === offset)
      .map((offset) => new Date(shown - offset));
  }

  /** Whether the instant's local time occurs twice, because the clocks are set back. */
  isDoubled(moment: Date): boolean {
    const ms = Number(moment);
    const isNearChange = this.#offsetAt(ms - DAY_MS) !== this.#offsetAt(ms + DAY_MS);
    return isNearChange && this.momentsOf(new Date(ms + this.#offsetAt(ms))).length > 1;
  }

  /**
   * Returns the first instant of a local day, which is not always midnight. Pass that day's
   * midnight in UTC.
   */
  startOfDay(utc: Date): Date {
    return this.momentsOf(utc)[0] ?? new Date(Number(utc) - this.#offsetAt(Number(utc) - DAY_MS));
  }

  /** @internal The local day of an instant, counted from 1 January 1970. */
  dayNumberOf(ms: number): number {
    return Math.floor((ms + this.#offsetAt(ms)) / DAY_MS);
  }

  /** @internal The offset at `start`, and each later one before `end`, with the instant at which it begins. */
  offsetsBetween(start: number, end: number): { from: number; offset: number }[] {
    const offsets = [];
    for (let from = start; from < end; from = this.#changeAfter(from))
      offsets.push({ from, offset: this.#offsetAt(from) });
    return offsets;
  }

  /** Returns the offset from UTC at an instant, such as `+01:00`. */
  offsetOf(moment: Date): string {
    return offsetText(this.#offsetAt(Number(moment)));
  }

  /**
   * Returns the zone's abbreviation at an instant, such as `CET`, or the offset if English has no
   * abbreviation. It differs between the two occurrences of a repeated hour.
   */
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

  #changeAfter(ms: number): number {
    if (this.name === UTC) return Infinity;
    const local = temporal().Instant.fromEpochMilliseconds(ms).toZonedDateTimeISO(this.name);
    return local.getTimeZoneTransition('next')?.epochMilliseconds ?? Infinity;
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

export function zoneNamed(name: string): TimeZone | undefined {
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

/**
 * Returns the app's default time zone, from `TIME_ZONE` or the `timeZone` setting. It ignores
 * `useTimeZone`.
 *
 * @example
 * ```ts
 * log().info('Reports use the time zone %s', appTimeZone().name);
 * ```
 */
export function appTimeZone(): TimeZone {
  return appsOwn ?? UNIVERSAL;
}

const chosen = contextValue<TimeZone>('time zone');

/**
 * Sets the time zone of pages, forms and CSV files for the rest of the current request. Call it in
 * a filter. If the name is missing or unknown, the app's time zone is used.
 *
 * @example
 * ```ts
 * export class ApplicationController extends Controller {
 *   static {
 *     this.before(() => useTimeZone(currentUser()?.time_zone));
 *   }
 * }
 * ```
 */
export function useTimeZone(name: string | null | undefined): void {
  chosen.set(name ? zoneNamed(name) : undefined);
}

/**
 * Returns the time zone that `useTimeZone` set for the current request, or else the app's time
 * zone.
 *
 * @example
 * ```ts
 * const localTime = currentTimeZone().readingOf(post.created_at);
 * ```
 */
export function currentTimeZone(): TimeZone {
  return chosen.get() ?? appTimeZone();
}
