import { describeModel, type FieldInfo, type ModelInfo, type Row } from '../../extend.ts';
import type { AnyModel } from '../../index.ts';

// One table holds the entries of all models. A row is one write to a record, one write to rows
// inside it, or a note that a migration renamed or removed a column.

export const TABLE = 'railsish_history';

/** The event of a note about a column. It belongs to no record. */
export const COLUMN_NOTE = 'column';

export const EVENTS = ['create', 'update', 'destroy', 'trash', 'restore'] as const;

export type HistoryEvent = (typeof EVENTS)[number];
export type AnyClass = Parameters<typeof describeModel>[0];
export type Id = AnyModel['id'];
export type RowsInfo = ModelInfo['rows'][number];

/** The old and the new value of each field, by its key in JSON. */
export type Changes = Record<string, [old: unknown, now: unknown]>;

/** What happened to one row inside a record. */
export interface RowChange {
  id: Id;
  wasThere: boolean;
  isThere: boolean;
  changes: Changes;
}

export function modelOf(record: AnyModel): ModelInfo {
  return describeModel(Object.getPrototypeOf(record).constructor);
}

/** The fields that have a history. Secret ones are not described in the first place. */
export function recordedFields({ fields, hasTimestamps }: ModelInfo): FieldInfo[] {
  const stamps = hasTimestamps ? ['created_at', 'updated_at'] : [];
  return fields.filter(({ key, isTenant }) => key !== 'id' && !stamps.includes(key) && !isTenant);
}

export function rowFields({ target, parentKey }: RowsInfo): FieldInfo[] {
  return recordedFields(describeModel(target)).filter(({ key }) => key !== parentKey);
}

export function isFile({ type }: FieldInfo): boolean {
  return type === 'attachment' || type === 'binary';
}

function fileFacts(file: unknown): Row {
  const { name, size }: Row = Object(file);
  return file instanceof Uint8Array ? { size: file.length } : { name, size };
}

/** A value as an entry holds it. */
export function plainValue(field: FieldInfo, value: unknown): unknown {
  if (value === null || value === undefined)
    return field.kind === 'manyToMany' || field.files?.isList ? [] : null;
  if (isFile(field)) return Array.isArray(value) ? value.map(fileFacts) : fileFacts(value);
  return value instanceof Date ? value.toJSON() : value;
}

export function listIn(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
