import type { TimeZone } from '../../kernel/time_zone.ts';
import { datetime, isClockReading } from './casts.ts';

/** The moments that a date and time without a zone can mean. Gives nothing for any other input. */
export function localMoments(input: unknown, zone: TimeZone): Date[] | undefined {
  const utc = isClockReading(input) ? datetime.safeParse(input).data : undefined;
  return utc && zone.momentsOf(utc);
}

export function skippedIn({ name }: TimeZone): string {
  return `does not exist in ${name}, where the clocks skip it`;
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
