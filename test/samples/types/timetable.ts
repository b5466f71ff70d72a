import { methodFamily } from '#railsish';

const LINES = {
  red: { from: 6, until: 20, days: [1, 2, 3, 4, 5] },
  green: { from: 12, until: 20, days: [0, 1, 2, 3, 4, 5, 6] },
};

/** The minute past the hour at which each line stops, outbound. */
const STATIONS = {
  porter: [{ line: LINES.red, minute: 45 }],
  union: [{ line: LINES.green, minute: 25 }],
  park: [
    { line: LINES.red, minute: 55 },
    { line: LINES.green, minute: 15 },
  ],
};

class Clock {
  constructor(readonly now: Date) {}
}

export class Timetable extends methodFamily(
  Clock,
  '*MinutesTilNext',
  STATIONS,
  ({ now }, station) => {
    const waits = STATIONS[station].flatMap(({ line, minute }) => {
      const wait = (minute - now.getMinutes() + 60) % 60;
      const hour = now.getHours() + (minute < now.getMinutes() ? 1 : 0);
      return line.days.includes(now.getDay()) && hour >= line.from && hour < line.until
        ? [wait]
        : [];
    });
    return waits.length > 0 ? Math.min(...waits) : 'no service';
  },
) {}
