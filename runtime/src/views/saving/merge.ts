import type { Row } from '../../database/rows.ts';
import { currentController } from '../../http/controller.ts';
import { renewFields } from '../../http/forms/once.ts';
import { guardVersion } from '../../http/guards/preconditions.ts';
import { translate } from '../../kernel/language/messages.ts';
import { permits, SecurityViolation } from '../../model/access/field_checks.ts';
import { definitionOf, targetOf } from '../../model/definition.ts';
import { loadRows } from '../../model/inside/entries.ts';
import type { AnyModel } from '../../model/model.ts';
import { loadForRules } from '../../model/query/lookups.ts';
import { type State, stateOf } from '../../model/state.ts';
import { idsIn, inKeyOrder } from '../../model/table/keys.ts';
import { rebaseFiles } from '../../model/write/file_merging.ts';
import { isUntouched, MARK_PREFIX, markIn, markOf, ticksIn } from '../../model/write/form_marks.ts';
import { columnConflicts, noteConflicts } from './conflicts.ts';
import { openedRows } from './list_mark.ts';
import { mergeRows, type Report, renewingRowMarks } from './merge_rows.ts';

// Merges the user's changes in a form with the changes that others have saved since the form was
// opened. Each input has a mark: a hidden field that records how it was at that time.

/** Each failed attempt means that another save has succeeded. */
const MOST_ATTEMPTS = 20;

const mergedLinks = new WeakSet<AnyModel>();

/** Whether the record's assigned links include what others have changed. */
export function hasMergedLinks(record: AnyModel): boolean {
  return mergedLinks.has(record);
}

/** Loads the many-to-many links and the rows inside the record, which are part of its version. */
export async function loadVersioned(record: AnyModel): Promise<void> {
  const state = stateOf(record);
  if (state.definition.inside.size > 0) await loadRows(record);
  for (const name of state.definition.links.keys())
    if (!state.linkedIds(name)) await record.load(name);
}

function inputNames({ definition }: State): string[] {
  return [...definition.columns.keys(), ...[...definition.links.values()].map((l) => l.idsName)];
}

export function hasMarks(record: AnyModel, body: Row): boolean {
  const state = stateOf(record);
  return (
    inputNames(state).some((name) => markIn(body, state, name)) ||
    [...state.definition.inside.keys()].some((name) => openedRows(record, name, body))
  );
}

/**
 * Applies the boxes that the user checked and unchecked to the current links. Returns the fields
 * that could not be merged.
 */
function mergeLinks(record: AnyModel, body: Row): string[] {
  const state = stateOf(record);
  const unmerged: string[] = [];
  for (const [name, link] of state.definition.links) {
    const [wanted, stored] = [state.links.get(name)?.ids, state.linkedIds(name)];
    if (!wanted || !stored || !permits(record, 'read', name)) continue;
    const mark = markIn(body, state, link.idsName);
    const ticked = mark && ticksIn(mark);
    // If the ids differ from the form's, the app's code assigned them, so they are not merged.
    const isFromForm =
      wanted.join() === idsIn(definitionOf(targetOf(link)), body[link.idsName])?.join();
    if (ticked && isFromForm) {
      const [before, after] = [new Set(ticked), new Set(wanted)];
      const kept = stored.filter((id) => after.has(id) || !before.has(id));
      const added = wanted.filter((id) => !before.has(id));
      state.links.set(name, { ids: inKeyOrder(new Set([...kept, ...added])) });
    } else if (wanted.join() !== stored.join()) unmerged.push(name);
  }
  mergedLinks.add(record);
  return unmerged;
}

/** Merges the links and the rows, and returns what could not be merged. */
function merge(record: AnyModel, body: Row): { names: string[]; inRows: Report[] } {
  // For what has no mark, such as a hand-written input, any change to the record is a conflict.
  const isStale = !guardVersion(record);
  const links = mergeLinks(record, body);
  return {
    names: [...columnConflicts(record, body, isStale), ...(isStale ? links : [])],
    inRows: mergeRows(record, body, isStale),
  };
}

async function reportConflicts(record: AnyModel, names: string[], inRows: Report[]): Promise<void> {
  await record.isValid();
  record.errors.add(
    'base',
    translate(
      'Someone else has changed this since you opened it, so nothing was saved. Check the fields that are marked, and save again to replace their values with yours',
    ),
  );
  noteConflicts(record, names);
  for (const report of inRows) report();
}

/**
 * Returns a function that reapplies the user's changes to the newer row, for when another save got
 * there first.
 */
function rebasing(record: AnyModel): () => Promise<void> {
  const state = stateOf(record);
  // A value that was only read would count as a change to the newer row.
  for (const name of [...state.values.keys()])
    if (!state.hasChanged(name)) state.values.delete(name);
  const restore = state.checkpoint();
  return async () => {
    const { row } = state;
    // The failed save has read the rows inside the record again.
    const rows = [...state.loaded].filter(([name]) => state.definition.inside.has(name));
    restore();
    rebaseFiles(state, row);
    state.row = row;
    state.loaded.clear();
    for (const [name, list] of rows) state.loaded.set(name, list);
    await loadForRules([record]);
    if (!record.isWritable()) throw new SecurityViolation('write', record.constructor.name);
    await loadVersioned(record);
  };
}

/**
 * Updates the marks to the values just saved, in case the user goes Back and submits the same form
 * again.
 */
function renewMarks(record: AnyModel, body: Row, changed: readonly string[]): void {
  const state = stateOf(record);
  const marks = inputNames(state)
    .filter((name) => markIn(body, state, name))
    .filter((name) => changed.includes(name) || (name in body && !isUntouched(body, state, name)))
    .map((name) => [MARK_PREFIX + name, markOf(state, name, body[name])]);
  renewFields(currentController(), Object.fromEntries(marks));
}

/**
 * Saves the merged record, and retries if another save gets there first. The links must be loaded,
 * and the form must have marks.
 */
export async function saveMerged(record: AnyModel, body: Row): Promise<boolean> {
  const state = stateOf(record);
  for (let attempt = 1; ; attempt += 1) {
    const rebase = rebasing(record);
    const { names, inRows } = merge(record, body);
    if (names.length + inRows.length > 0) {
      await reportConflicts(record, names, inRows);
      return false;
    }
    const files = state.definition.attachments.filter((name) => state.hasChanged(name));
    const rowMarks = renewingRowMarks(record, body);
    state.isGuarded = true;
    if (await record.save()) {
      renewMarks(record, body, files);
      renewFields(currentController(), rowMarks());
      return true;
    }
    if (!record.errors.isConflict || attempt === MOST_ATTEMPTS) return false;
    await rebase();
  }
}
