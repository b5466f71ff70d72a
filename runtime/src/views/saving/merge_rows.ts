import type { Row } from '../../database/rows.ts';
import { translatable } from '../../kernel/language/messages.ts';
import {
  areAsStored,
  byId,
  entriesOf,
  idOf,
  isEmptyRow,
  type Settled,
  settle,
  storedRows,
} from '../../model/inside/entries.ts';
import { layoutOf } from '../../model/inside/layout.ts';
import type { AnyRecord } from '../../model/record.ts';
import { stateOf } from '../../model/state.ts';
import { isLeftAlone, isUntouched, MARK_PREFIX, markOf } from '../../model/write/form_marks.ts';
import { columnConflicts, noteConflicts } from './conflicts.ts';
import { listMark, type OpenedRows, openedRows, rowVersion } from './list_mark.ts';

// Merges what the user did to a form's rows with what others have done to them since the form was opened.

const THEY_REMOVED = translatable('Someone else has removed this row. Save again to add it back');
const THEY_CHANGED = translatable(
  'You removed this row, but someone else has changed it. Remove it again if you still want to',
);
const THEY_REORDERED = translatable(
  'have been put in another order by someone else. Save again to keep yours',
);
const THEY_REPLACED = translatable(
  'have been changed by someone else. Save again to replace them with yours',
);

/** Puts one conflict on its record. It has to run after the validation, which clears errors. */
export type Report = () => void;

const merged = new WeakSet<object>();

/** Whether the assigned rows include what others have changed. */
export function hasMergedRows(parent: AnyRecord, name: string): boolean {
  return merged.has(stateOf(parent).rows.get(name) ?? {});
}

/** Adds each entry of `others` that `base` lacks, right after the entry that it follows in `others`. */
function interleave(base: readonly Settled[], others: readonly Settled[]): Settled[] {
  const known = new Set(base);
  const followers = new Map<Settled | undefined, Settled[]>();
  let last: Settled | undefined;
  for (const entry of others)
    if (known.has(entry)) last = entry;
    else followers.set(last, [...(followers.get(last) ?? []), entry]);
  // What was added at the end stays at the end, also if the row before it has moved.
  const tail = followers.get(last) ?? [];
  followers.delete(last);
  const placed = base.flatMap((entry) => [entry, ...(followers.get(entry) ?? [])]);
  return [...(followers.get(undefined) ?? []), ...placed, ...tail];
}

class ListMerge {
  readonly reports: Report[] = [];
  readonly #parent: AnyRecord;
  readonly #name: string;
  readonly #opened: OpenedRows;
  readonly #stored: Map<string, AnyRecord>;

  constructor(parent: AnyRecord, name: string, opened: OpenedRows) {
    this.#parent = parent;
    this.#name = name;
    this.#opened = opened;
    this.#stored = byId(storedRows(parent, name) ?? []);
  }

  merge(entries: readonly Settled[]): Settled[] {
    const mine = entries.flatMap((entry) => this.#mine(entry));
    const inForm = new Map(mine.map((entry) => [this.#idOf(entry), entry]));
    const theirs = [...this.#stored].flatMap(
      ([id, row]) => inForm.get(id) ?? this.#theirs(id, row),
    );
    const isShared = (id: string): boolean =>
      this.#opened.has(id) && this.#stored.has(id) && inForm.has(id);
    const [was, yours, now] = [this.#opened, inForm, this.#stored].map((list) =>
      [...list.keys()].filter(isShared).join(),
    );
    if (yours === was) return interleave(theirs, mine);
    if (now !== was && now !== yours) this.#report(this.#parent, this.#name, THEY_REORDERED);
    return interleave(mine, theirs);
  }

  #idOf(entry: Settled): string {
    return idOf(this.#parent, this.#name, entry);
  }

  #report(record: AnyRecord, field: string, message: string): void {
    this.reports.push(() => record.errors.add(field, message));
  }

  /** What becomes of a row of the form. An id that the form never had is left to the validation. */
  #mine(entry: Settled): Settled[] {
    const [id, { record, form }] = [this.#idOf(entry), entry];
    if (entry.id === undefined || !form || !this.#opened.has(id)) return [entry];
    const current = this.#stored.get(id);
    if (current) {
      const isStale = this.#opened.get(id) !== rowVersion(this.#parent, this.#name, current);
      const { position } = layoutOf(stateOf(this.#parent).definition, this.#name);
      const names = columnConflicts(record, form.fields, isStale).filter((n) => n !== position);
      if (names.length > 0) this.reports.push(() => noteConflicts(record, names));
      return [entry];
    }
    if (isLeftAlone(form.fields, stateOf(record))) return [];
    const again = { form, apply: entry.apply, id: undefined };
    const [settled] = settle(this.#parent, this.#name, [again]);
    if (settled) this.#report(settled.record, 'base', THEY_REMOVED);
    return settled ? [settled] : [];
  }

  /** What becomes of a stored row that the form does not have. */
  #theirs(id: string, record: AnyRecord): Settled[] {
    const seen = this.#opened.get(id);
    if (seen === rowVersion(this.#parent, this.#name, record)) return [];
    if (seen !== undefined) this.#report(record, 'base', THEY_CHANGED);
    return [{ id: record.id, record }];
  }
}

/**
 * Replaces the assigned rows with the merged ones, and returns the conflicts. Rows that the app's code or a form
 * without a mark has assigned cannot be merged, and conflict if `isStale`.
 */
export function mergeRows(parent: AnyRecord, body: Row, isStale: boolean): Report[] {
  const state = stateOf(parent);
  return [...state.rows.keys()].flatMap((name) => {
    const [entries = [], opened] = [entriesOf(parent, name), openedRows(parent, name, body)];
    if (!opened || entries.some(({ form }) => !form))
      return isStale && !areAsStored(parent, name)
        ? [() => parent.errors.add(name, THEY_REPLACED)]
        : [];
    const merge = new ListMerge(parent, name, opened);
    const result = merge.merge(entries);
    state.rows.set(name, result);
    merged.add(result);
    return merge.reports;
  });
}

/**
 * Call it before a save. The function that it returns gives the marks as they are afterwards, with the ids of the
 * new rows. If the user goes Back and saves the same form again, those rows are then not added twice.
 */
export function renewingRowMarks(parent: AnyRecord, body: Row): () => Row {
  const lists = [...stateOf(parent).rows.keys()].flatMap((name) => {
    const [entries = [], opened] = [entriesOf(parent, name), openedRows(parent, name, body)];
    return opened ? { name, opened, entries: entries.filter((entry) => !isEmptyRow(entry)) } : [];
  });
  return () => {
    const marks: Row = {};
    for (const { name, opened, entries } of lists) {
      const saved = byId(entries.map(({ record }) => record));
      const rows: OpenedRows = new Map();
      for (const { id, record, form } of entries) {
        if (!form) continue;
        const [state, prefix] = [stateOf(record), `${MARK_PREFIX}${name}.${form.key}.`];
        rows.set(String(record.id), rowVersion(parent, name, record));
        if (id === undefined) marks[`${prefix}id`] = String(record.id);
        for (const column of state.definition.columns.keys())
          if (column !== 'id' && column in form.fields && !isUntouched(form.fields, state, column))
            marks[prefix + column] = markOf(state, column, form.fields[column]);
      }
      // The form may still show rows that are gone.
      for (const id of opened.keys()) if (!saved.has(id)) rows.set(id, '');
      marks[MARK_PREFIX + name] = listMark(parent, rows);
    }
    return marks;
  };
}
