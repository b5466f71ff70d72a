// Dates and times. They are relative to the record's creation and to the option `today`, and never to the clock.
import { DAY, having, type Subject } from './subject.ts';

const YEAR = 365 * DAY;
const MINUTE = 60_000;

const START = having('starts?|started|begins?|from|since|check_?in|opens?|departs?|departure');
const END = having('ends?|ended|finish|finished|to|until|check_?out|closes?|arrives?|arrival');
const DUE = having('due|deadline|expires?|expiry|expiration|next|scheduled|renews?|remind');
const BIRTH = having('birth|birthday|birthdate|born|dob');
const PAST = /ed(_|$)|(^|_)(last|paid|sent|seen|read|sold|done)(_|$)/;

/** In milliseconds. With a `serial`, it is moved so far that each record can have a day of its own. */
export function momentFor(subject: Subject, name: string, serial: number | undefined): number {
  const { createdAt, today } = subject;
  const minuteIn = (from: number, to: number): number =>
    subject.between(Math.ceil(from / MINUTE), Math.floor(to / MINUTE)) * MINUTE;
  if (serial !== undefined) return minuteIn(today - (30 + 3 * serial) * DAY, today);
  if (BIRTH.test(name)) return minuteIn(today - 80 * YEAR, today - 19 * YEAR);
  if (START.test(name)) return subject.period.start;
  if (END.test(name) || DUE.test(name)) return subject.period.end;
  // Before the start of the period, so that an invoice is issued before it is due.
  if (PAST.test(name)) return minuteIn(createdAt, Math.min(today, subject.period.start));
  return subject.period.start;
}

/** A quarter of an hour in the daytime. What starts does so before what ends. */
export function timeFor(subject: Subject, name: string): string {
  const [from, to] = START.test(name) ? [8, 12] : END.test(name) ? [13, 18] : [8, 18];
  return new Date(subject.between(from * 4, to * 4) * 15 * MINUTE).toISOString().slice(11, 19);
}
