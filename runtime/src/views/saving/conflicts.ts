import type { Row } from '../../database/rows.ts';
import { permits } from '../../model/access/field_checks.ts';
import type { AnyRecord } from '../../model/record.ts';
import { stateOf } from '../../model/state.ts';
import { hasChangedSince, markIn } from '../../model/write/form_marks.ts';

const conflicts = new WeakMap<AnyRecord, string[]>();

/** The fields that the user and someone else have changed to different values. */
export function conflictsOf(record: AnyRecord): string[] {
  return (record.errors.isConflict && conflicts.get(record)) || [];
}

/** Call it after the validation, which clears the record's errors. */
export function noteConflicts(record: AnyRecord, names: string[]): void {
  record.errors.isConflict = true;
  conflicts.set(record, names);
}

/**
 * The fields with columns that the user has changed, and someone else has too. For an input that
 * has no mark, such as a hand-written one, `isStale` decides.
 */
export function columnConflicts(record: AnyRecord, sent: Row, isStale: boolean): string[] {
  const state = stateOf(record);
  return [...state.definition.columns]
    .filter(([name, { spec }]) => {
      const isChanged = state.hasChanged(name) || state.rejected.has(name);
      // A form only adds to a list of files and removes from it, which never conflicts.
      if (spec.role || spec.files?.isList || !isChanged || !permits(record, 'read', name))
        return false;
      const mark = markIn(sent, state, name);
      return mark ? hasChangedSince(mark, state, name) : isStale;
    })
    .map(([name]) => state.definition.fieldName(name));
}
