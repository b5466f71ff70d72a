import type { Expression, SqlBool } from 'kysely';
import { isForeignKeyViolation, uniqueViolation } from '../../database/errors.ts';
import type { Row } from '../../database/rows.ts';
import { transaction } from '../../database/transaction.ts';
import { humanize } from '../../kernel/text.ts';
import {
  demand,
  permitsDestroying,
  permitsOnAll,
  SecurityViolation,
} from '../access/field_checks.ts';
import { demandChangeable, demandWithinReach, movesRow } from '../access/row_checks.ts';
import type { Definition } from '../definition.ts';
import { Errors, RecordInUse, TAKEN, ValidationError } from '../errors.ts';
import { unknownIds } from '../query/lookups.ts';
import type { Selection } from '../query/selection.ts';
import type { AnyRecord, RecordClass } from '../record.ts';
import { isRecord } from '../state.ts';
import { hasKeyAmong } from '../table/keys.ts';
import { deleteRows, stampsFor, updateRows } from './statements.ts';

// Writes to many rows at once. They run no callback, but they ask the access rules.

interface Rows {
  model: RecordClass;
  selection: Selection;
  pluck(column: 'id'): Promise<unknown[]>;
  inBatches(): AsyncIterable<AnyRecord[]>;
}

/** One statement if the rules allow it whatever the record. Otherwise each record is judged, and one refusal undoes all. */
function writeAll(
  rows: Rows,
  fields: readonly string[],
  judge: (record: AnyRecord) => void,
  write: (condition: Expression<SqlBool>) => Promise<number>,
  check?: (ids: unknown[]) => Promise<void>,
): Promise<number> {
  const { model, selection } = rows;
  const { definition } = selection;
  if (definition.isReadOnly) throw new SecurityViolation('write', model.name);
  return transaction(async () => {
    const isFree = fields.every((name) => permitsOnAll(model, 'write', name));
    if (isFree && !definition.rows.areInForce) return write(selection.toCondition().condition());
    // All are judged before any is written, since a write may change which rows match.
    const ids = isFree ? [...new Set(await rows.pluck('id'))] : [];
    for await (const records of isFree ? [] : rows.inBatches()) {
      for (const record of records) judge(record);
      ids.push(...records.map(({ id }) => id));
    }
    await demandChangeable(model.name, definition, ids);
    const count = await write(hasKeyAmong(definition, ids));
    await check?.(ids);
    return count;
  });
}

function invalid(field: string, problem: string): ValidationError {
  const errors = new Errors();
  errors.add(field, problem);
  return new ValidationError(errors);
}

function encoded(definition: Definition, input: object): Row {
  const entries = Object.entries(input).filter(([, value]) => value !== undefined);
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
        throw new TypeError(`${name} cannot be set on many records at once. Update each record.`);
      const { value = null, problem } = column.cast(isRecord(given) ? given.id : given);
      if (problem || (value === null && column.options.required))
        throw invalid(definition.fieldName(name), problem ?? "can't be blank");
      return [name, column.encode(value)];
    }),
  );
}

export async function updateAll(rows: Rows, input: object): Promise<number> {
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
    const problem = await unknownIds(association, [id]);
    if (problem) throw invalid(field, problem);
  }
  const check = (ids: unknown[]): Promise<void> =>
    demandWithinReach(
      rows.model.name,
      definition,
      ids,
      movesRow(definition, (name) => name in changes),
    );
  return writeAll(
    rows,
    names,
    judge,
    (condition) =>
      updateRows(definition, { ...changes, ...stampsFor(definition, ['updated_at']) }, condition),
    check,
  ).catch((error: unknown) => {
    const taken = uniqueViolation(error)
      ?.map((name) => definition.fit?.fieldOf(name) ?? name)
      .at(-1);
    const reference =
      isForeignKeyViolation(error) && names.find((name) => definition.fieldName(name) !== name);
    if (taken || reference)
      throw invalid(definition.fieldName(taken || reference || ''), taken ? TAKEN : 'must exist');
    throw error;
  });
}

export async function deleteAll(rows: Rows): Promise<number> {
  const {
    model,
    selection: { definition },
  } = rows;
  if (definition.attachments.length > 0)
    throw new TypeError(`${model.name} has files, which only destroyAll removes.`);
  const judge = (record: AnyRecord): void => {
    if (!permitsDestroying(record)) throw new SecurityViolation('destroy', model.name);
  };
  return writeAll(
    rows,
    definition.ruled.length > 0 ? definition.ruled : ['all'],
    judge,
    (condition) => deleteRows(definition, condition),
  ).catch((error: unknown) => {
    if (!isForeignKeyViolation(error)) throw error;
    throw new RecordInUse(
      `${humanize(definition.table)} cannot be deleted while other records refer to them`,
    );
  });
}
