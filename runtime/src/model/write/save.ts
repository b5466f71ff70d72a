import { isForeignKeyViolation, refusalIn, uniqueViolation } from '../../database/errors.ts';
import type { Row } from '../../database/rows.ts';
import { afterCommit, openTransaction, transaction } from '../../database/transaction.ts';
import { translate } from '../../kernel/language/messages.ts';
import { demandChanges } from '../access/field_checks.ts';
import { removableReferences } from '../access/removals.ts';
import { demandChangeable, demandWithinReach, movesRow } from '../access/row_checks.ts';
import type { CallbackName, Definition } from '../definition.ts';
import { TAKEN, ValidationError } from '../errors.ts';
import { loadForRules, preload } from '../query/lookups.ts';
import type { AnyRecord } from '../record.ts';
import { replaceLinks } from '../relations/link_rows.ts';
import { oneOfRefusal } from '../relations/one_of_values.ts';
import { mayNeedReferences } from '../relations/preloading.ts';
import { stateOf } from '../state.ts';
import { isListenedTo, writeThrough } from './changes.ts';
import { demandStillThere, newReferences } from './live_references.ts';
import { writeRows } from './rows.ts';
import { keepUploads, withUploads } from './uploads.ts';
import { runCallbacks, validateRecord } from './validation.ts';
import { noteWritten } from './written_records.ts';

async function writeWithLinks(
  definition: Definition,
  records: readonly AnyRecord[],
): Promise<void> {
  const isNew = records[0]?.isNew;
  // Writing a row forgets what was assigned.
  const assigned = definition.links.size > 0 ? records.map((record) => stateOf(record).links) : [];
  const names = [...new Set(assigned.flatMap((links) => [...links.keys()]))];
  let rows: Row[] = [];
  const write = async (): Promise<unknown[]> => {
    rows = await writeRows(definition, records);
    for (const [name, association] of definition.links)
      for (const [index, record] of records.entries()) {
        const ids = assigned[index]?.get(name)?.ids;
        if (ids) {
          await replaceLinks(record, name, association, ids);
          await preload([record], [name]);
        } else if (isNew) stateOf(record).loaded.set(name, []);
      }
    return records.map(({ id }) => id);
  };
  // An insert returns only the id.
  const returned = () => (!isNew && rows.length === records.length ? rows : undefined);
  await writeThrough(definition, isNew ? [] : records.map(({ id }) => id), names, write, returned);
  await loadForRules(records);
}

/** While they run, `previousValue` reads the row as it was before the save. */
async function runAfter(
  record: AnyRecord,
  row: Row | undefined,
  ...names: CallbackName[]
): Promise<void> {
  const state = stateOf(record);
  const outer = state.previous;
  state.previous = { row };
  try {
    for (const name of names) await runCallbacks(record, name);
  } finally {
    state.previous = outer;
  }
}

/** Wraps the write of a record's own row, to write more along with it. */
type AroundWrite = (write: () => Promise<void>) => Promise<void>;

/** Stores valid records of one model, which are all new or all stored. It runs in the caller's transaction. */
export async function store(records: readonly AnyRecord[], around?: AroundWrite): Promise<void> {
  const [first] = records;
  if (!first) return;
  const [{ definition }, { name: model }, { isNew }] = [stateOf(first), first.constructor, first];
  const event = isNew ? 'Create' : 'Update';
  const withCallbacks = definition.callbacks.length > 0 ? records : [];
  const ids = (): unknown[] => records.map(({ id }) => id);
  if (!isNew) await demandChangeable(model, definition, ids());
  for (const record of withCallbacks) {
    await runCallbacks(record, 'beforeSave');
    await runCallbacks(record, `before${event}`);
    for (const [name, { problem }] of stateOf(record).rejected)
      record.errors.add(definition.fieldName(name), problem);
    if (!record.errors.isEmpty) throw new ValidationError(record.errors);
    await keepUploads(stateOf(record));
  }
  await loadForRules(records);
  for (const record of records) demandChanges(record);
  const hasMoved =
    isNew ||
    movesRow(definition, (name) => records.some((record) => stateOf(record).hasChanged(name)));
  const referred = newReferences(definition, records);
  const rowsBefore = withCallbacks.map((record) => [record, stateOf(record).row] as const);
  const write = (): Promise<void> => writeWithLinks(definition, records);
  await (around ? around(write) : write());
  await demandStillThere(first, referred);
  for (const [record, row] of rowsBefore) await runAfter(record, row, `after${event}`, 'afterSave');
  // After the callbacks, which may have made the user a member of what they created.
  await demandWithinReach(model, definition, ids(), hasMoved);
  for (const [record, row] of rowsBefore) await afterCommit(runLater(record, row));
}

function runLater(record: AnyRecord, row: Row | undefined): () => Promise<void> {
  return () => runAfter(record, row, 'afterCommit');
}

/** Puts on the record what the database refused, if that was a race which validation lost. */
async function explain(record: AnyRecord, error: unknown): Promise<boolean> {
  const { definition } = stateOf(record);
  if (error instanceof ValidationError) return error.errors === record.errors;
  if (isForeignKeyViolation(error) && !(await validateRecord(record))) return true;
  const crossed = oneOfRefusal(definition, error);
  if (crossed) {
    record.errors.add(...crossed);
    return true;
  }
  const { mapping } = definition;
  const isShown = (name: string | undefined): name is string =>
    !!name && !definition.secrets.has(name);
  const taken = uniqueViolation(error)
    ?.map((name) => mapping.fieldOf(name))
    .findLast(Boolean);
  const refusal = mapping.isExisting ? refusalIn(error) : undefined;
  const column = refusal?.column && mapping.fieldOf(refusal.column);
  if (taken) record.errors.add(definition.fieldName(taken), TAKEN);
  else if (refusal && isShown(column))
    record.errors.add(definition.fieldName(column), refusal.message);
  else if (refusal)
    record.errors.add(
      'base',
      refusal.column
        ? translate('The database needs a value for {column}', { column: refusal.column })
        : refusal.message,
    );
  return Boolean(taken || refusal);
}

export async function saveRecord(record: AnyRecord, around?: AroundWrite): Promise<boolean> {
  await loadForRules([record]);
  demandChanges(record);
  if (!(await validateRecord(record))) return false;
  const state = stateOf(record);
  const { definition } = state;
  // One statement is atomic by itself. Inside a transaction, though, its failure would abort the rest.
  const isOneStatement =
    !around &&
    !openTransaction() &&
    !definition.mapping.isExisting &&
    definition.callbacks.length + definition.sequences.length === 0 &&
    !isListenedTo(definition) &&
    definition.slugs.length === 0 &&
    !definition.isLimited &&
    !mayNeedReferences(definition) &&
    removableReferences(definition).length === 0 &&
    !state.hasLinks;
  try {
    const write = () =>
      isOneStatement
        ? writeWithLinks(definition, [record])
        : transaction(() => store([record], around));
    await (definition.attachments.length > 0 ? withUploads(record, write) : write());
  } catch (error) {
    if (await explain(record, error)) return false;
    throw error;
  }
  noteWritten(record);
  return true;
}
