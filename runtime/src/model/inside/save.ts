import { transaction } from '../../database/transaction.ts';
import { unrestricted } from '../../kernel/actor.ts';
import { translate } from '../../kernel/language/messages.ts';
import { RecordNotFound } from '../../kernel/not_found.ts';
import { isRefusedDestroy, ValidationError } from '../errors.ts';
import { modelWords } from '../names.ts';
import { loadForRules } from '../query/lookups.ts';
import type { AnyRecord } from '../record.ts';
import { stateOf } from '../state.ts';
import { inDestroyOrder } from '../write/destroy_order.ts';
import { fileProblem } from '../write/file_checks.ts';
import { rebaseFiles } from '../write/file_merging.ts';
import { asOneWrite } from '../write/operations.ts';
import { isAsRead } from '../write/rows.ts';
import { saveRecord } from '../write/save.ts';
import { saveAll } from '../write/save_all.ts';
import { lockedRow } from '../write/statements.ts';
import { reportStale } from '../write/versions.ts';
import { arrange, copyErrors } from './checks.ts';
import { adopt, byId, hasUnsavedRows, refreshRows, rowsToSave, storedRows } from './entries.ts';

// Saves a parent and its rows in one transaction.

/** What a save does to the rows of one association. */
interface Plan {
  name: string;
  rows: AnyRecord[];
  changed: AnyRecord[];
  removed: AnyRecord[];
}

function plansFor(parent: AnyRecord): Plan[] {
  return [...stateOf(parent).definition.inside.keys()].flatMap((name) => {
    const rows = rowsToSave(parent, name);
    if (!rows) return [];
    const kept = byId(rows);
    const removed = storedRows(parent, name)?.filter(({ id }) => !kept.has(String(id))) ?? [];
    return { name, rows, changed: arrange(parent, name), removed };
  });
}

async function* inOneBatch(rows: AnyRecord[]): AsyncGenerator<AnyRecord[]> {
  yield rows;
}

/** A row that cannot be destroyed gets an error, so that a form shows it again. */
async function remove(parent: AnyRecord, name: string, rows: AnyRecord[]): Promise<void> {
  const reasons = new Map<AnyRecord, string>();
  const attempt = async (row: AnyRecord): Promise<Error | undefined> => {
    row.errors.clear();
    reasons.delete(row);
    try {
      // As for a dependent record, the right to change the parent is enough.
      await unrestricted(() => row.destroy());
      return undefined;
    } catch (error) {
      if (!isRefusedDestroy(error)) throw error;
      reasons.set(row, error.message);
      row.errors.add('base', translate('This row cannot be removed'));
      return error;
    }
  };
  try {
    await inDestroyOrder(inOneBatch(rows), attempt);
  } catch (error) {
    if (!isRefusedDestroy(error)) throw error;
    for (const [row, reason] of reasons)
      parent.errors.add(
        name,
        translate('must keep “{row}”: {reason}', { row: String(row), reason }),
      );
    throw new ValidationError(parent.errors);
  }
}

/** Removing comes first and adding last, so that a unique value is free before another row takes it. */
async function carryOut(parent: AnyRecord, { name, rows, changed, removed }: Plan): Promise<void> {
  if (removed.length > 0) await remove(parent, name, removed);
  const added = changed.filter((row) => row.isNew).map((row) => adopt(parent, name, row));
  const refused = await saveAll([...changed.filter((row) => !row.isNew), ...added]);
  for (const row of changed) stateOf(row).siblings = undefined;
  stateOf(parent).loaded.set(name, rows);
  for (const error of refused.values()) if (!(error instanceof ValidationError)) throw error;
  if (refused.size === 0) return;
  copyErrors(parent, name);
  throw new ValidationError(parent.errors);
}

/** Runs after the callbacks before a save, which may have changed rows, and before those after it. */
async function writeWithRows(parent: AnyRecord, writeParent: () => Promise<void>): Promise<void> {
  const plans = plansFor(parent);
  const isChanging = plans.some(({ changed, removed }) => changed.length + removed.length > 0);
  // The parent's `updated_at` and version cover its rows.
  stateOf(parent).isTouched ||= isChanging;
  await writeParent();
  stateOf(parent).rows.clear();
  for (const plan of plans) await carryOut(parent, plan);
}

/**
 * Locks the parent, and reads it and its rows again. Validations and totals then work on what the save will really
 * leave. Returns false if the save depends on a version that is no longer the stored one.
 */
async function catchUp(parent: AnyRecord): Promise<boolean> {
  const state = stateOf(parent);
  const current = await lockedRow(state.definition, parent.id);
  if (!current) throw new RecordNotFound(translate('{Model} not found', modelWords(parent)));
  let isSame = isAsRead(state, current);
  for (const name of state.definition.inside.keys())
    if (await refreshRows(parent, name)) isSame = false;
  if (isSame) return true;
  rebaseFiles(state, current);
  state.rebase(current);
  await loadForRules([parent]);
  return !state.isGuarded;
}

export async function saveWithRows(parent: AnyRecord): Promise<boolean> {
  const { definition } = stateOf(parent);
  if (!hasUnsavedRows(parent) && definition.callbacks.length === 0 && !parent.isNew)
    return saveRecord(parent);
  const save = () =>
    asOneWrite('save', () => saveRecord(parent, (write) => writeWithRows(parent, write)));
  if (parent.isNew) return save();
  // Validation makes each thumbnail once, which is too slow to do while the parent is locked.
  for (const [name, { spec }] of definition.columns)
    if (spec.files) await fileProblem(stateOf(parent), name, spec.files);
  return transaction(async () => {
    if (await catchUp(parent)) return save();
    parent.errors.clear();
    reportStale(parent);
    return false;
  });
}
