import { translate } from '../../kernel/language/messages.ts';
import type { TimeZone } from '../../kernel/time_zone.ts';
import { datetime, isClockReading } from './casts.ts';

/**
 * Returns the instants that a date and time without an offset can mean in a time zone. There is
 * usually one. There are none if a daylight saving change skips that time, and two if it repeats
 * it. For any other input, the result is `undefined`.
 *
 * @example
 * ```ts
 * const [startsAt] = localMoments('2026-03-01T14:30', currentTimeZone()) ?? [];
 * ```
 */
export function localMoments(input: unknown, zone: TimeZone): Date[] | undefined {
  const utc = isClockReading(input) ? datetime.safeParse(input).data : undefined;
  return utc && zone.momentsOf(utc);
}

export function skippedIn({ name }: TimeZone): string {
  return translate('does not exist in {zone}, where the clocks skip it', { zone: name });
}

/** In the hour that comes twice, it stays in the half that it was in. A new one is in the first. */
export function likeliest(
  moments: readonly Date[],
  before: unknown,
  zone: TimeZone,
): Date | undefined {
  const offset = before instanceof Date && zone.offsetOf(before);
  return moments.find((moment) => zone.offsetOf(moment) === offset) ?? moments[0];
}
