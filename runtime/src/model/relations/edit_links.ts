import { isForeignKeyViolation } from '../../database/errors.ts';
import { transaction } from '../../database/transaction.ts';
import { translate } from '../../kernel/language/messages.ts';
import { demand } from '../access/field_checks.ts';
import { demandChangeable, demandInScope, demandWithinReach } from '../access/row_checks.ts';
import { definitionOf, targetOf } from '../definition.ts';
import { ValidationError } from '../errors.ts';
import { loadForRules, preload, unknownIds } from '../query/lookups.ts';
import type { AnyRecord } from '../record.ts';
import { isRecord, stateOf } from '../state.ts';
import { idsIn } from '../table/keys.ts';
import { writeThrough } from '../write/changes.ts';
import { touchRow } from '../write/rows.ts';
import { noteWritten } from '../write/written_records.ts';
import { changeLinks, storedIds } from './link_rows.ts';

/** Adds or removes some links of a saved record at once, and leaves its other links and its unsaved changes alone. */
export async function editLinks(
  record: AnyRecord,
  name: string,
  verb: 'add' | 'remove',
  others: readonly unknown[],
): Promise<void> {
  const state = stateOf(record);
  const association = state.definition.association(name);
  if (association.kind !== 'manyToMany')
    throw new TypeError(
      `${name} is not a manyToMany association, so addLinks and removeLinks cannot change it.`,
    );
  if (record.isNew)
    throw new TypeError(
      `addLinks and removeLinks need a saved record. Save the record first, or assign ${name} to it.`,
    );
  const { table } = definitionOf(targetOf(association));
  if (
    others.some(
      (other) => isRecord(other) && (other.isNew || stateOf(other).definition.table !== table),
    )
  )
    throw new TypeError(`${name} takes saved records of ${table}, or their ids.`);
  await loadForRules([record]);
  // The rules of the other side are asked as each link is written.
  const [isOwn, { name: model }] = [!association.options.inverse, record.constructor];
  if (isOwn) demand(record, 'write', name);

  const invalid = (problem: string): ValidationError => {
    record.errors.add(name, problem);
    return new ValidationError(record.errors);
  };
  record.errors.clear();
  const ids = idsIn(
    definitionOf(targetOf(association)),
    others.map((other) => (isRecord(other) ? other.id : other)),
  );
  if (!ids) throw invalid(translate('must be a list of ids'));
  await transaction(async () => {
    if (isOwn) await demandChangeable(model, state.definition, [record.id]);
    else await demandInScope(model, state.definition, [record.id]);
    await writeThrough(state.definition, [record.id], [name], async () => {
      await touchRow(record);
      const problem = verb === 'add' && (await unknownIds(association, ids, state));
      if (problem) throw invalid(problem);
      const stored = await storedIds(record, association);
      const changing = ids.filter((id) => stored.has(id) === (verb === 'remove'));
      const [added, removed] = verb === 'add' ? [changing, []] : [[], changing];
      await changeLinks(record, name, association, added, removed);
      return [record.id];
    });
    if (isOwn) await demandWithinReach(model, state.definition, [record.id], false);
    if (state.loaded.has(name)) await preload([record], [name]);
  }).catch((error: unknown) => {
    throw verb === 'add' && isForeignKeyViolation(error) ? invalid(translate('must exist')) : error;
  });
  noteWritten(record);
}
