import type { VNode } from 'preact';

const DAY_AND_TIME = /^(?:(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d))?)?$/;

/**
 * One end of a range of moments, as a day and an optional time, since a browser's picker for both refuses a day alone.
 * Gives nothing for a value that the two pickers cannot show.
 */
export function MomentBound(name: string, value: string, label: string): VNode | undefined {
  const [isShowable, day = '', time = ''] = DAY_AND_TIME.exec(value) ?? [];
  if (isShowable === undefined) return undefined;
  return (
    <span class="moment">
      <input type="date" name={name} value={day} aria-label={label} />
      <input type="time" name={name} value={time} aria-label={`${label}, time (optional)`} />
    </span>
  );
}
