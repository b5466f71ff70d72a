import { db } from '../database/connection.ts';
import { isForeignKeyViolation, uniqueViolation } from '../database/errors.ts';
import type { Row } from '../database/rows.ts';
import { transaction } from '../database/transaction.ts';
import { humanize } from '../kernel/text.ts';
import { amongIds } from './conditions.ts';
import { type Definition, STAMPS } from './definition.ts';
import { Errors, RecordInUse, TAKEN, ValidationError } from './errors.ts';
import { demand, permitsDestroying, permitsOnAll, SecurityViolation } from './permissions.ts';
import type { AnyRecord, RecordClass } from './record.ts';
import { Selection } from './selection.ts';
import { isRecord } from './state.ts';

// Writes to many rows at once. They run no callback, but they ask the access rules.

interface Rows {
  model: RecordClass;
  selection: Selection;
  inBatches(): AsyncIterable<AnyRecord[]>;
}

/** One statement if the rules allow it whatever the record. Otherwise each record is judged, and one refusal undoes all. */
function writeAll(
  rows: Rows,
  fields: readonly string[],
  judge: (record: AnyRecord) => void,
  write: (selection: Selection) => Promise<bigint>,
): Promise<number> {
  const { model, selection } = rows;
  const { definition } = selection;
  return transaction(async () => {
    if (fields.every((name) => permitsOnAll(model, 'write', name)))
      return Number(await write(selection));
    // All are judged before any is written, since a write may change which rows match.
    const ids: number[] = [];
    for await (const records of rows.inBatches()) {
      for (const record of records) judge(record);
      ids.push(...records.map(({ id }) => id));
    }
    return Number(await write(new Selection(definition).filter(amongIds('id', ids))));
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
        Object.hasOwn(STAMPS, name) ||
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
  return writeAll(rows, names, judge, async (selection) => {
    const update = db()
      .updateTable(definition.table)
      .set({ ...changes, updated_at: new Date() });
    return (await update.where(selection.condition()).executeTakeFirst()).numUpdatedRows;
  }).catch((error: unknown) => {
    const taken = uniqueViolation(error)?.at(-1);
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
    async (selection) => {
      return (
        await db().deleteFrom(definition.table).where(selection.condition()).executeTakeFirst()
      ).numDeletedRows;
    },
  ).catch((error: unknown) => {
    if (!isForeignKeyViolation(error)) throw error;
    throw new RecordInUse(
      `${humanize(definition.table)} cannot be deleted while other records refer to them`,
    );
  });
}
