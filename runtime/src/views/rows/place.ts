import type { Row } from '../../database/rows.ts';
import type { AnyRecord } from '../../model/record.ts';

/** Where a record stands in its parent's form. The field components name their inputs by it. */
export interface Place {
  /** `line_items.KEY.` */
  prefix: string;
  /** What the form sent for this row. */
  sent: Row;
  /** All rows of the list, which share the records that their references offer. */
  rows: readonly AnyRecord[];
}

const places = new WeakMap<AnyRecord, Place>();

export function setPlace(row: AnyRecord, place: Place): void {
  places.set(row, place);
}

/** Gives nothing for a record that has a form of its own. */
export function placeOf(record: AnyRecord): Place | undefined {
  return places.get(record);
}

export function prefixOf(record: AnyRecord): string {
  return places.get(record)?.prefix ?? '';
}
