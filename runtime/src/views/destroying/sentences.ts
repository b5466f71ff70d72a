// What the confirmation of a destroy says.
import { translate, translateLabel } from '../../kernel/language/messages.ts';
import { formatList } from '../../kernel/language/wording.ts';
import type { Counted, DestroyPreview } from './preview.ts';

/** The count that a verb agrees with, if the records are of several kinds or cannot be counted. */
const SEVERAL = 2;

/** What the blocking records refer to: the one record, also those that go with it, or several records. */
export type Blocked = 'one' | 'one with others' | 'several';

type Subject = { records: string; count: number };

function subjectOf(groups: readonly Counted[]): Subject {
  const [first, second] = groups;
  return {
    records: formatList(groups.map(({ words }) => words)),
    count: first && !second ? first.count : SEVERAL,
  };
}

function blockers({ blocking, hiddenIn }: DestroyPreview): Subject {
  if (blocking.length > 0) return subjectOf(blocking);
  const records = hiddenIn
    ? translate('records that are in the {place} or hidden from you', {
        place: translateLabel(hiddenIn),
      })
    : translate('records that are hidden from you');
  return { records, count: SEVERAL };
}

/** "19 replies refer to them" */
export function whatRefers(preview: DestroyPreview, count: number): string {
  const values = blockers(preview);
  return count === 1
    ? translate('{records} {count, plural, one {refers} other {refer}} to it', values)
    : translate('{records} {count, plural, one {refers} other {refer}} to them', values);
}

export function whyBlocked(preview: DestroyPreview, blocked: Blocked, isSure: boolean): string {
  const values = blockers(preview);
  if (blocked === 'several')
    return isSure
      ? translate(
          'These cannot be destroyed while {records} {count, plural, one {refers} other {refer}} to them.',
          values,
        )
      : translate(
          'These probably cannot be destroyed while {records} {count, plural, one {refers} other {refer}} to them.',
          values,
        );
  if (blocked === 'one with others')
    return isSure
      ? translate(
          'This cannot be destroyed while {records} {count, plural, one {refers} other {refer}} to it or to what goes with it.',
          values,
        )
      : translate(
          'This probably cannot be destroyed while {records} {count, plural, one {refers} other {refer}} to it or to what goes with it.',
          values,
        );
  return isSure
    ? translate(
        'This cannot be destroyed while {records} {count, plural, one {refers} other {refer}} to it.',
        values,
      )
    : translate(
        'This probably cannot be destroyed while {records} {count, plural, one {refers} other {refer}} to it.',
        values,
      );
}

function whatIsCleared({ words: records, labels }: Counted, isBlocked: boolean): string {
  const fields = labels
    .map((text) => translate('“{text}”', { text }))
    .reduce((earlier, field) => (earlier ? formatList([earlier, field], 'or') : field), '');
  return isBlocked
    ? translate('This would clear {fields} in {records}.', { fields, records })
    : translate('This clears {fields} in {records}.', { fields, records });
}

export function effectsOf(preview: DestroyPreview): string[] {
  const { destroyed, unlinked, cleared, removedIn, isBlocked } = preview;
  return [
    destroyed.length > 0 &&
      (isBlocked
        ? translate('This would also destroy {records}.', subjectOf(destroyed))
        : translate('This also destroys {records}.', subjectOf(destroyed))),
    preview.mayDestroyHidden &&
      translate('Any records that depend on this and are hidden from you are destroyed too.'),
    removedIn !== undefined &&
      translate('Any records in the {place} that depend on this are deleted for good.', {
        place: translateLabel(removedIn),
      }),
    unlinked.length > 0 &&
      (isBlocked
        ? translate(
            '{count, plural, one {This would remove the link with {records}, which is kept.} other {This would remove the links with {records}, which are kept.}}',
            subjectOf(unlinked),
          )
        : translate(
            '{count, plural, one {This removes the link with {records}, which is kept.} other {This removes the links with {records}, which are kept.}}',
            subjectOf(unlinked),
          )),
    ...cleared.map((group) => whatIsCleared(group, isBlocked)),
    preview.mayChangeHidden &&
      translate('Any records that refer to this and are hidden from you lose that reference.'),
  ].filter((sentence) => sentence !== false);
}
