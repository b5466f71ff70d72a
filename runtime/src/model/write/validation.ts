import { translate } from '../../kernel/language/messages.ts';
import { permits } from '../access/field_checks.ts';
import type { CallbackName } from '../definition.ts';
import { TAKEN } from '../errors.ts';
import { validateRows } from '../inside/checks.ts';
import { hasUnsavedRows, loadRows } from '../inside/entries.ts';
import { unknownIds } from '../query/lookups.ts';
import type { AnyRecord } from '../record.ts';
import { oneOfProblems } from '../relations/one_of_values.ts';
import { stateOf } from '../state.ts';
import { isTaken, ownProblem, storedProblem } from './column_checks.ts';

export async function runCallbacks(record: AnyRecord, name: CallbackName): Promise<void> {
  for (const callback of stateOf(record).definition.callbacks) {
    if (callback.name === name) await callback.run(record);
  }
}

function report(record: AnyRecord, column: string, problem: string): void {
  // Even "can't be blank" would say something about a field that is none of this user's business.
  const isTheirs = permits(record, 'read', column) || permits(record, 'write', column);
  record.errors.add(
    isTheirs ? stateOf(record).definition.fieldName(column) : 'base',
    isTheirs ? problem : translate('A field that you cannot see is not valid'),
  );
}

export async function validateRecord(record: AnyRecord): Promise<boolean> {
  const { definition } = stateOf(record);
  definition.tenant?.demandInside();
  record.errors.clear();
  const hasCallbacks = definition.callbacks.length > 0;
  // The rows come first, because their callbacks may work out values that the parent's add up.
  if (definition.inside.size > 0 && (hasCallbacks || hasUnsavedRows(record))) {
    await loadRows(record);
    for (const name of definition.inside.keys()) await validateRows(record, name);
  }
  if (hasCallbacks) await runCallbacks(record, 'beforeValidation');
  const failed = new Set<string>();
  for (const name of definition.columns.keys()) {
    const found = ownProblem(stateOf(record), name) ?? storedProblem(stateOf(record), name);
    const problem = found instanceof Promise ? await found : found;
    if (!problem) continue;
    failed.add(name);
    report(record, name, problem);
  }
  for (const [name, problem] of oneOfProblems(stateOf(record))) report(record, name, problem);
  for (const [name, association] of definition.links) {
    const state = stateOf(record);
    const ids = state.links.get(name)?.ids ?? [];
    const problem =
      state.rejected.get(name)?.problem ?? (await unknownIds(association, ids, state));
    if (problem) report(record, name, problem);
  }
  for (const columns of definition.uniques) {
    // "Taken" would tell what a hidden record holds, of which the user has just heard that it does not exist.
    const isSound = columns.every((name) => !failed.has(name));
    if (isSound && (await isTaken(stateOf(record), columns)))
      report(record, columns.at(-1) ?? '', TAKEN);
  }
  if (hasCallbacks) await runCallbacks(record, 'validate');
  return record.errors.isEmpty;
}
