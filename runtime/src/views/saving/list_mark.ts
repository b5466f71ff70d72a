import type { Row } from '../../database/rows.ts';
import { layoutOf } from '../../model/inside/layout.ts';
import type { AnyRecord } from '../../model/record.ts';
import { stateOf } from '../../model/state.ts';
import { MARK_PREFIX, ownerOf } from '../../model/write/form_marks.ts';
import { versionOf } from '../../model/write/versions.ts';

// The mark of a list of rows says which rows the form was opened with, in order, and in which versions.

/** Each row's version by its id. */
export type OpenedRows = Map<string, string>;

/** Moving a row does not change its version. */
export function rowVersion(parent: AnyRecord, name: string, row: AnyRecord): string {
  return versionOf(row, layoutOf(stateOf(parent).definition, name).position).slice(0, 8);
}

export function versionsOf(
  parent: AnyRecord,
  name: string,
  rows: readonly AnyRecord[],
): OpenedRows {
  return new Map(rows.map((row) => [String(row.id), rowVersion(parent, name, row)]));
}

export function listMark(parent: AnyRecord, rows: OpenedRows): string {
  return [ownerOf(stateOf(parent)), ...[...rows].flat()].join('.');
}

/** Gives nothing if the form has no mark for this record's list. */
export function openedRows(parent: AnyRecord, name: string, body: Row): OpenedRows | undefined {
  const sent = body[MARK_PREFIX + name];
  if (typeof sent !== 'string' || parent.isNew) return undefined;
  const [owner, ...parts] = sent.split('.');
  if (owner !== ownerOf(stateOf(parent))) return undefined;
  return new Map(parts.flatMap((id, at) => (at % 2 === 0 ? [[id, parts[at + 1] ?? '']] : [])));
}
