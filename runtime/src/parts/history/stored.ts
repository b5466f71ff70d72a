import { describeModel, type ModelInfo, type Row } from '../../extend.ts';
import { type AnyModel, db } from '../../index.ts';
import {
  type Changes,
  COLUMN_NOTE,
  EVENTS,
  type HistoryEvent,
  type Id,
  modelOf,
  type RowChange,
  TABLE,
} from './table.ts';

// Reads a record's entries under today's column names. It asks no access rule.

const BATCH = 200;

/** The writes of one operation to one record, as one change. */
export interface Step {
  /** The id of its oldest stored entry. */
  id: number;
  event: HistoryEvent;
  actor: { id: Id; model?: string } | undefined;
  token: unknown;
  createdAt: Date;
  changes: Changes;
  /** By the association's name, and then by the row's id. */
  rows: Map<string, Map<Id, RowChange>>;
}

interface ColumnNote {
  id: number;
  table: unknown;
  column: string;
  to?: string;
}

function rowsOf(record: AnyModel) {
  return db()
    .selectFrom(TABLE)
    .where('record_table', '=', modelOf(record).table)
    .where('record_id', '=', String(record.id))
    .where('event', '<>', COLUMN_NOTE)
    .orderBy('id', 'desc');
}

/** The id of the record's newest entry, or 0. */
export async function latestId(record: AnyModel): Promise<number> {
  return Number((await rowsOf(record).select('id').limit(1).executeTakeFirst())?.id ?? 0);
}

/** Whether the record has an entry after this one that is not marked with the token. */
export async function hasOthersAfter(
  record: AnyModel,
  id: number,
  token: string,
): Promise<boolean> {
  const later = await rowsOf(record).select('token').where('id', '>', id).execute();
  return later.some((row) => row.token !== token);
}

async function columnNotes(info: ModelInfo): Promise<ColumnNote[]> {
  const tables = [info.table, ...info.rows.map(({ target }) => describeModel(target).table)];
  const rows = await db()
    .selectFrom(TABLE)
    .select(['id', 'record_table', 'changes'])
    .where('record_table', 'in', tables)
    .where('record_id', '=', '')
    .where('event', '=', COLUMN_NOTE)
    .orderBy('id')
    .execute();
  return rows.map(({ id, record_table: table, changes }) => ({
    id: Number(id),
    table,
    ...JSON.parse(String(changes)),
  }));
}

/** Gives nothing for a column that was removed. */
function nameToday(key: string, notes: readonly ColumnNote[]): string | undefined {
  return notes.reduce<string | undefined>(
    (name, { column, to }) => (name === column ? to : name),
    key,
  );
}

function renamed(changes: Changes, notes: readonly ColumnNote[]): Changes {
  return Object.fromEntries(
    Object.entries(changes).flatMap(([key, pair]) => {
      const name = nameToday(key, notes);
      return name ? [[name, pair]] : [];
    }),
  );
}

function stepOf(row: Row, info: ModelInfo, allNotes: readonly ColumnNote[]): Step {
  const [id, table] = [Number(row.id), row.rows_table ?? info.table];
  const notes = allNotes.filter((note) => note.id > id && note.table === table);
  const content = JSON.parse(String(row.changes));
  const step: Step = {
    id,
    event: EVENTS.find((event) => event === row.event) ?? 'update',
    actor: row.actor ? JSON.parse(String(row.actor)) : undefined,
    token: row.token,
    createdAt: row.created_at instanceof Date ? row.created_at : new Date(String(row.created_at)),
    changes: row.rows_table ? {} : renamed(content, notes),
    rows: new Map(),
  };
  if (!row.rows_table) return step;
  const { parentKey, list }: { parentKey: string; list: RowChange[] } = content;
  const rows = info.rows.find(
    (each) =>
      describeModel(each.target).table === table && each.parentKey === nameToday(parentKey, notes),
  );
  const changed = list.map((each) => ({ ...each, changes: renamed(each.changes, notes) }));
  if (rows) step.rows.set(rows.name, new Map(changed.map((each) => [each.id, each])));
  return step;
}

function extendChanges(changes: Changes, earlier: Changes): void {
  for (const [key, [old, now]] of Object.entries(earlier))
    changes[key] = [old, Object.hasOwn(changes, key) ? changes[key]?.[1] : now];
}

/** Makes a step begin with the one before it. */
export function extendBack(step: Step, earlier: Step): void {
  step.id = earlier.id;
  if (earlier.event === 'create') step.event = 'create';
  extendChanges(step.changes, earlier.changes);
  for (const [name, changed] of earlier.rows) {
    const rows = step.rows.get(name) ?? new Map<Id, RowChange>();
    step.rows.set(name, rows);
    for (const [id, first] of changed) {
      const last = rows.get(id);
      if (last) extendChanges(last.changes, first.changes);
      rows.set(id, last ? { ...last, wasThere: first.wasThere } : first);
    }
  }
}

function belongTogether(step: Step, earlier: Step): boolean {
  return (
    step.token !== null &&
    step.token === earlier.token &&
    step.actor?.id === earlier.actor?.id &&
    step.event === 'update' &&
    ['create', 'update'].includes(earlier.event)
  );
}

/** The record's steps, newest first. With `before`, only those that are older than that entry. */
export async function* stepsOf(record: AnyModel, before?: number): AsyncGenerator<Step> {
  const info = modelOf(record);
  const notes = await columnNotes(info);
  // What lies before a destroy is about another record, which had the same id.
  const end = await rowsOf(record)
    .select('id')
    .where('event', '=', 'destroy')
    .limit(1)
    .executeTakeFirst();
  const own = rowsOf(record)
    .selectAll()
    .where('id', '>', end?.id ?? 0)
    .limit(BATCH);
  let open: Step | undefined;
  for (let isLast = false; !isLast; ) {
    const cursor = open?.id ?? before;
    const rows = await (cursor === undefined ? own : own.where('id', '<', cursor)).execute();
    for (const step of rows.map((row) => stepOf(row, info, notes))) {
      if (open && belongTogether(open, step)) extendBack(open, step);
      else {
        if (open) yield open;
        open = step;
      }
    }
    isLast = rows.length < BATCH;
  }
  if (open) yield open;
}
