import { translate } from '../kernel/language/messages.ts';
import { scope } from '../kernel/scope.ts';
import { demand, demandToAssign, isJudging, permits } from './access/field_checks.ts';
import { definitionOf, targetOf } from './definition.ts';
import type { AnyRecord } from './record.ts';
import { type State, stateOf } from './state.ts';
import { idsIn } from './table/keys.ts';

// The way that app code gets at a record's values. The runtime's own code reads the state directly.

/** The new record that is being assigned several fields at once, and the columns assigned so far. */
let batch: { record: AnyRecord; names: string[] } | undefined;

export function readColumn(record: AnyRecord, name: string): unknown {
  const state = stateOf(record);
  // A rule is not swayed by an unsaved change: making oneself the owner in a form grants nothing.
  if (isJudging()) return state.row ? state.stored(name) : state.read(name);
  demand(record, 'read', name);
  return state.read(name);
}

export function writeColumn(record: AnyRecord, name: string, input: unknown): void {
  writeWith(record, name, (state) => state.write(name, input));
}

export function writeLinks(
  record: AnyRecord,
  name: string,
  input: unknown,
  records?: AnyRecord[],
): void {
  writeWith(record, name, (state) => {
    const ids = idsIn(definitionOf(targetOf(state.definition.association(name))), input);
    if (!ids)
      return void state.rejected.set(name, { input, problem: translate('must be a list of ids') });
    state.rejected.delete(name);
    state.links.set(name, { ids, ...(records && { records }) });
  });
}

/** Makes a change to a field, if the user may write it. */
export function writeWith(record: AnyRecord, name: string, change: (state: State) => void): void {
  const state = stateOf(record);
  if (batch?.record === record) batch.names.push(name);
  else demandToAssign(record, name);
  // Whether `updated_at` moves must not tell that a guess at an unreadable value was right.
  state.isTouched ||= !permits(record, 'read', name);
  change(state);
  if (scope().unrestricted) state.trusted.add(name);
  else state.trusted.delete(name);
}

/** Assigns all or nothing. A new record is judged as it is afterwards, so the order of its fields does not matter. */
export function assignTogether(record: AnyRecord, assign: () => void): void {
  const state = stateOf(record);
  const [outer, restore] = [batch, state.checkpoint()];
  const names: string[] = [];
  batch = state.row ? undefined : { record, names };
  try {
    assign();
    for (const name of names) demandToAssign(record, name);
  } catch (error) {
    restore();
    throw error;
  } finally {
    batch = outer;
  }
}
