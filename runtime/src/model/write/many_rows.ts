import { isForeignKeyViolation, uniqueViolation } from '../../database/errors.ts';
import type { Row } from '../../database/rows.ts';
import { transaction } from '../../database/transaction.ts';
import { translate } from '../../kernel/language/messages.ts';
import {
  demand,
  permitsDestroying,
  permitsOnAll,
  SecurityViolation,
} from '../access/field_checks.ts';
import { demandChangeable, demandWithinReach, movesRow } from '../access/row_checks.ts';
import type { Definition } from '../definition.ts';
import { RecordInUse, TAKEN, ValidationError } from '../errors.ts';
import { errorsFor } from '../full_messages.ts';
import { modelWords } from '../names.ts';
import { staysInTenant, unknownIds } from '../query/lookups.ts';
import type { Selection } from '../query/selection.ts';
import type { AnyRecord, RecordClass } from '../record.ts';
import { memberEntries, oneOfRefusal } from '../relations/one_of_values.ts';
import { isRecord } from '../state.ts';
import { deleteThrough, isListenedTo, MOST_CHANGES, writeThrough } from './changes.ts';
import { linksTo } from './link_owners.ts';
import { deleteRows, stampsFor, updateRow, updateRows } from './statements.ts';

// Writes to many rows at once. They run no callback, but they ask the access rules and tell the write listeners.

interface Rows {
  model: RecordClass;
  selection: Selection;
  pluck(column: 'id'): Promise<unknown[]>;
  inBatches(): AsyncIterable<AnyRecord[]>;
}

/** The ids of the rows, once each is known to be the user's to change. Gives nothing if one statement can do without them. */
async function judgedIds(
  rows: Rows,
  fields: readonly string[],
  judge: (record: AnyRecord) => void,
  isReported: boolean,
): Promise<unknown[] | undefined> {
  const { model } = rows;
  const { definition } = rows.selection;
  if (!definition.takesWrites) throw new SecurityViolation('write', model.name);
  const isFree = fields.every((name) => permitsOnAll(model, 'write', name));
  if (isFree && !definition.isLimited && !isReported) return undefined;
  // All are judged before any is written, since a write may change which rows match.
  const ids = isFree ? [...new Set(await rows.pluck('id'))] : [];
  for await (const records of isFree ? [] : rows.inBatches()) {
    for (const record of records) judge(record);
    ids.push(...records.map(({ id }) => id));
  }
  await demandChangeable(model.name, definition, ids);
  return ids;
}

function invalid(definition: Definition, field: string, problem: string): ValidationError {
  const errors = errorsFor(definition);
  errors.add(field, problem);
  return new ValidationError(errors);
}

function encoded(definition: Definition, input: object): Row {
  const entries = memberEntries(definition, input).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    entries.map(([field, given]) => {
      const name = definition.columnName(field);
      const column = definition.column(name);
      if (
        definition.stamps.has(name) ||
        column.options.readOnly ||
        column.spec.role === 'virtual' ||
        column.type === 'attachment'
      )
        throw new TypeError(
          `${name} cannot be set on many records at once. updateAll() does not take ids, timestamps, attachments, or virtual or read-only fields.`,
        );
      if (name === definition.tenant?.column)
        throw invalid(definition, definition.tenant.name, translate('cannot be changed'));
      const { value = null, problem } = column.cast(isRecord(given) ? given.id : given);
      if (problem || (value === null && column.options.required))
        throw invalid(
          definition,
          definition.fieldName(name),
          problem ?? translate("can't be blank"),
        );
      return [name, column.encode(value)];
    }),
  );
}

/** A row whose key changes is written by itself, since only that tells which id it has afterwards. */
async function updateByIds(
  definition: Definition,
  ids: readonly unknown[],
  values: Row,
): Promise<{ ids: unknown[]; count: number }> {
  const { mapping } = definition;
  const changesKey = mapping.key.some((name) => name in values);
  const written: { ids: unknown[]; count: number } = { ids: [], count: 0 };
  for (let start = 0; start < ids.length; start += changesKey ? 1 : MOST_CHANGES) {
    const batch = ids.slice(start, start + (changesKey ? 1 : MOST_CHANGES));
    await writeThrough(definition, batch, [], async () => {
      const after = changesKey
        ? [(await updateRow(definition, batch[0], values)) ?? []].flat()
        : batch;
      written.count += changesKey
        ? after.length
        : await updateRows(definition, values, mapping.hasKeyAmong(batch));
      written.ids.push(...after);
      return after;
    });
  }
  return written;
}

export async function updateAll(rows: Rows, input: object, touch = true): Promise<number> {
  const { definition } = rows.selection;
  const changes = encoded(definition, input);
  const names = Object.keys(changes);
  if (names.length === 0) return 0;
  const judge = (record: AnyRecord): void => {
    for (const name of names) demand(record, 'write', name);
  };
  for (const [field, association] of definition.fields) {
    const id = changes[`${field}_id`];
    if (association.kind !== 'belongsTo' || id === undefined || id === null) continue;
    if (definition.tenant?.isLifted && staysInTenant(definition, association))
      throw new TypeError(
        `updateAll() cannot set ${field} across all tenants, because it has to be in the same ${definition.tenant.name} as each record. Enter one ${definition.tenant.name} first.`,
      );
    const problem = await unknownIds(association, [id]);
    if (problem) throw invalid(definition, field, problem);
  }
  const values = { ...changes, ...stampsFor(definition, touch ? ['updated_at'] : []) };
  return transaction(async () => {
    const ids = await judgedIds(rows, names, judge, isListenedTo(definition));
    if (!ids) return updateRows(definition, values, rows.selection.toCondition().condition());
    const written = await updateByIds(definition, ids, values);
    const hasMoved = movesRow(definition, (name) => name in changes);
    await demandWithinReach(rows.model.name, definition, written.ids, hasMoved);
    return written.count;
  }).catch((error: unknown) => {
    const refusal = oneOfRefusal(definition, error);
    if (refusal) throw invalid(definition, ...refusal);
    const taken = uniqueViolation(error)
      ?.map((name) => definition.mapping.fieldOf(name) ?? name)
      .at(-1);
    const reference =
      isForeignKeyViolation(error) && names.find((name) => definition.fieldName(name) !== name);
    if (taken || reference)
      throw invalid(
        definition,
        definition.fieldName(taken || reference || ''),
        taken ? TAKEN : translate('must exist'),
      );
    throw error;
  });
}

export async function deleteAll(rows: Rows): Promise<number> {
  const {
    model,
    selection: { definition },
  } = rows;
  if (definition.attachments.length > 0)
    throw new TypeError(
      `${model.name} has attachments, whose files deleteAll() would leave behind. Use destroyAll() instead.`,
    );
  const judge = (record: AnyRecord): void => {
    if (!permitsDestroying(record)) throw new SecurityViolation('destroy', model.name);
  };
  return transaction(async () => {
    const ids = await judgedIds(
      rows,
      definition.ruled.length > 0 ? definition.ruled : ['all'],
      judge,
      isListenedTo(definition) || linksTo(definition).length > 0,
    );
    if (!ids) return deleteRows(definition, rows.selection.toCondition().condition());
    let count = 0;
    // In one statement, so that the rows may refer to each other.
    await deleteThrough(definition, ids, async () => {
      count = await deleteRows(definition, definition.mapping.hasKeyAmong(ids));
    });
    return count;
  }).catch((error: unknown) => {
    if (!isForeignKeyViolation(error)) throw error;
    throw new RecordInUse(
      translate(
        '{Models} cannot be deleted while other records refer to them',
        modelWords(definition),
      ),
    );
  });
}
