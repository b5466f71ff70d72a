import { transaction } from '../../database/transaction.ts';
import { RecordNotFound } from '../../kernel/not_found.ts';
import { SecurityViolation } from '../access/field_checks.ts';
import { ValidationError } from '../errors.ts';
import { hasUnsavedRows } from '../inside/entries.ts';
import type { AnyRecord } from '../record.ts';
import { stateOf } from '../state.ts';
import { hasOwnProblem, passTogether } from './column_checks.ts';
import { store } from './save.ts';
import { noteWritten } from './written_records.ts';

const MOST_RECORDS = 500;
/** Under the most that either database takes in one statement. */
const MOST_PARAMETERS = 30_000;

/** Whether its row is all there is to save, and no code of the app's would run between it and the next. */
function mayJoinOthers(record: AnyRecord): boolean {
  const state = stateOf(record);
  const { callbacks, attachments } = state.definition;
  return (
    callbacks.length === 0 &&
    !state.hasLinks &&
    !hasUnsavedRows(record) &&
    !state.isGuarded &&
    !attachments.some((name) => state.hasChanged(name)) &&
    !hasOwnProblem(state)
  );
}

/** Neighbours that can share their statements. The rest each stand alone. */
function groupsOf<R extends AnyRecord>(records: readonly R[]): R[][] {
  const groups: R[][] = [];
  let open: { group: R[]; ids: Set<unknown> } | undefined;
  for (const record of records) {
    const [{ definition, row }, first] = [stateOf(record), open?.group[0]];
    const most = Math.min(MOST_RECORDS, MOST_PARAMETERS / (3 * definition.stored.length));
    const mayJoin = mayJoinOthers(record);
    const isAlike = first?.constructor === record.constructor && first.isNew === record.isNew;
    if (
      !open ||
      !mayJoin ||
      !isAlike ||
      open.group.length >= most ||
      open.ids.has(row?.id ?? record)
    ) {
      open = { group: [], ids: new Set() };
      groups.push(open.group);
    }
    open.group.push(record);
    open.ids.add(row?.id ?? record);
    if (!mayJoin) open = undefined;
  }
  return groups;
}

/** Stores all of them and gives true, or none. Saving each then tells which is at fault, and why. */
async function storeTogether([first, ...others]: readonly AnyRecord[]): Promise<boolean> {
  if (!first || others.length === 0) return false;
  const records = [first, ...others];
  const isStored = await transaction(async () => {
    if (!(await passTogether(stateOf(first).definition, records.map(stateOf)))) return false;
    await store(records);
    return true;
  }).catch(() => false);
  for (const record of isStored ? records : []) {
    record.errors.clear();
    noteWritten(record);
  }
  return isStored;
}

/**
 * Saves records in order, with the same result as calling `save()` on each. Where possible, it
 * writes up to 500 records in one statement.
 *
 * It returns the records that were not saved, each with its `ValidationError`, `SecurityViolation`
 * or `RecordNotFound`. The other records are saved regardless.
 *
 * @example
 * ```ts
 * const failed = await saveAll(['news', 'sport'].map((name) => Tag.build({ name })));
 * for (const [tag, error] of failed) console.log(tag.name, error.message);
 * ```
 */
export async function saveAll<R extends AnyRecord>(records: readonly R[]): Promise<Map<R, Error>> {
  const refused = new Map<R, Error>();
  for (const group of groupsOf(records))
    for (const record of (await storeTogether(group)) ? [] : group) {
      try {
        if (!(await record.save())) throw new ValidationError(record.errors);
      } catch (error) {
        const isRefusal =
          error instanceof ValidationError ||
          error instanceof SecurityViolation ||
          error instanceof RecordNotFound;
        if (!isRefusal) throw error;
        refused.set(record, error);
      }
    }
  return refused;
}
