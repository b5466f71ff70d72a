import type { Row } from '../../database/rows.ts';
import { transaction } from '../../database/transaction.ts';
import type { StoredFile } from '../../storage/files.ts';
import { ValidationError } from '../errors.ts';
import { fileList, filesIn } from '../fields/file_lists.ts';
import type { AnyRecord } from '../record.ts';
import { type State, stateOf } from '../state.ts';
import { countProblem } from './file_checks.ts';
import { lockedRow } from './statements.ts';

// A list of files is one column. Writing it as it was read would drop the files that someone else
// has added since, and name files that they have deleted.

function changedLists(state: State): string[] {
  const { definition } = state;
  return definition.attachments.filter(
    (name) => definition.column(name).spec.files?.isList && state.hasChanged(name),
  );
}

function among(files: readonly StoredFile[]): (file: StoredFile) => boolean {
  const keys = new Set(files.map(({ key }) => key));
  return ({ key }) => keys.has(key);
}

/** Our list without what they removed, and with what they added after the last of the older files. */
function merged(base: StoredFile[], ours: StoredFile[], theirs: StoredFile[]): StoredFile[] {
  const [isOld, remains] = [among(base), among(theirs)];
  const kept = ours.filter((file) => !isOld(file) || remains(file));
  const added = theirs.filter((file) => !isOld(file));
  return kept.toSpliced(kept.findLastIndex(isOld) + 1, 0, ...added);
}

/** Applies the record's changes of its lists to the lists in a newer row. */
export function rebaseFiles(state: State, newer: Row | undefined): void {
  if (!newer) return;
  for (const name of changedLists(state)) {
    const [base, ours] = [filesIn(state.stored(name)), filesIn(state.read(name))];
    state.row = { ...state.row, [name]: newer[name] };
    state.values.set(name, fileList(merged(base, ours, filesIn(state.stored(name)))));
  }
}

/** Runs a write with the row locked, and the record's lists merged with that row's. */
export function withMergedFiles(record: AnyRecord, write: () => Promise<void>): Promise<void> {
  const state = stateOf(record);
  // A guarded write fails if the row has changed at all.
  const names = state.row && !state.isGuarded ? changedLists(state) : [];
  if (names.length === 0) return write();
  return transaction(async () => {
    rebaseFiles(state, await lockedRow(state.definition, record.id));
    for (const name of names) {
      const problem = state.hasChanged(name) && countProblem(state, name);
      if (problem) record.errors.add(name, problem);
    }
    if (!record.errors.isEmpty) throw new ValidationError(record.errors);
    await write();
  });
}
