import { randomUUID } from 'node:crypto';
import {
  type Change,
  contextValue,
  describeModel,
  type FieldInfo,
  type ModelInfo,
  onWrite,
  type Part,
  type Row,
  registerPart,
} from '../../extend.ts';
import { currentUser, db, Model, SetupError, sql } from '../../index.ts';
import { followSchema } from './migration.ts';
import { tasks } from './removal.ts';
import {
  type AnyClass,
  type Changes,
  type HistoryEvent,
  plainValue,
  type RowChange,
  type RowsInfo,
  recordedFields,
  rowFields,
  TABLE,
} from './table.ts';

const PART: Part = { name: 'history', afterSchemaChange: followSchema, tasks };

/** Marks the entries of a piece of work that has to find them again. */
export const givenToken = contextValue<string>('history token');

const tokens = new WeakMap<object, string>();

/** Entries with the same token are read as one. */
function tokenOf(operation: object | undefined): string | null {
  if (operation && !tokens.has(operation)) tokens.set(operation, randomUUID());
  return givenToken.get() ?? (operation && tokens.get(operation)) ?? null;
}

function actor(): string | null {
  const user: { id: unknown } | undefined = currentUser();
  const model = user instanceof Model ? user.constructor.name : undefined;
  return user ? JSON.stringify({ id: user.id, model }) : null;
}

type Draft = [recordId: string, event: HistoryEvent, changes: string];

async function insert(
  table: string,
  rowsTable: string | null,
  operation: object | undefined,
  drafts: readonly Draft[],
): Promise<void> {
  if (drafts.length === 0) return;
  const [user, token, now] = [actor(), tokenOf(operation), new Date().toISOString()];
  const values = drafts.map(
    ([id, event, changes]) =>
      sql`(${table}, ${id}, ${rowsTable}, ${event}, ${user}, ${token}, ${changes}, ${now})`,
  );
  await sql`insert into ${sql.id(TABLE)} (record_table, record_id, rows_table, event, actor, token, changes, created_at) values ${sql.join(values)}`.execute(
    db(),
  );
}

function pairsOf(fields: readonly FieldInfo[], before?: Row, after?: Row): Changes {
  const changes: Changes = {};
  for (const field of fields)
    changes[field.key] = [
      plainValue(field, before?.[field.key]),
      plainValue(field, after?.[field.key]),
    ];
  return changes;
}

function draftsOf(fields: readonly FieldInfo[], change: Change): Draft[] {
  const { event, changed, before, after, operation } = change;
  const id = String(change.id);
  const own = fields.filter(({ key }) => changed.includes(key));
  const drafts: Draft[] = [];
  if (event !== 'update' || own.length > 0)
    drafts.push([id, event, JSON.stringify(pairsOf(own, before, after))]);
  // The column is secret, so only the operation tells which way the record went.
  const name = event === 'update' && changed.includes('trashed_at') && operation?.name;
  if (name === 'trash' || name === 'restore') drafts.push([id, name, '{}']);
  return drafts;
}

async function recordChanges(info: ModelInfo, changes: readonly Change[]): Promise<void> {
  // A key that is made of fields changes with them.
  for (const { id, before, after } of changes)
    if (before && after && String(before.id) !== String(after.id))
      await db()
        .updateTable(TABLE)
        .set('record_id', String(id))
        .where('record_table', '=', info.table)
        .where('record_id', '=', String(before.id))
        .execute();
  const fields = recordedFields(info);
  const drafts = changes.flatMap((change) => draftsOf(fields, change));
  await insert(info.table, null, changes[0]?.operation, drafts);
}

async function recordRows(
  info: ModelInfo,
  rows: RowsInfo,
  changes: readonly Change[],
): Promise<void> {
  const fields = rowFields(rows);
  const byParent = new Map<unknown, RowChange[]>();
  const note = (id: RowChange['id'], own: FieldInfo[], before?: Row, after?: Row): void => {
    const parent = (before ?? after)?.[rows.parentKey] ?? null;
    if (parent === null) return;
    const list = byParent.get(parent) ?? [];
    list.push({ id, wasThere: !!before, isThere: !!after, changes: pairsOf(own, before, after) });
    byParent.set(parent, list);
  };
  for (const { id, changed, before, after } of changes) {
    const own = fields.filter(({ key }) => changed.includes(key));
    if (before && after && !changed.includes(rows.parentKey)) {
      if (own.length > 0) note(id, own, before, after);
      continue;
    }
    // With its blank fields too, which must not get their defaults if the row is brought back.
    note(id, fields, before, undefined);
    note(id, fields, undefined, after);
  }
  const drafts = [...byParent].map(
    ([parent, list]): Draft => [
      String(parent),
      'update',
      JSON.stringify({ parentKey: rows.parentKey, list }),
    ],
  );
  await insert(info.table, describeModel(rows.target).table, changes[0]?.operation, drafts);
}

const [kept, basesOfKept] = [new WeakSet<object>(), new WeakSet<object>()];

function basesOf(model: object): object[] {
  const base = Object.getPrototypeOf(model);
  return base ? [base, ...basesOf(base)] : [];
}

/**
 * Records every write to a model and to the rows inside it, in the write's own transaction. It also
 * covers the model's subclasses. Call it from a file in config/parts/.
 *
 * @example
 * ```ts
 * keepHistory(Post);
 * ```
 */
export function keepHistory(model: AnyClass): void {
  const info = describeModel(model);
  if (!info.hasKey)
    throw new SetupError(`${model.name} has no primary key, so its records can have no history.`);
  if (basesOfKept.has(model) || basesOf(model).some((base) => kept.has(base)))
    throw new SetupError(
      `keepHistory(${model.name}) would record each change twice. Call it only for the base class, which covers its subclasses.`,
    );
  registerPart(PART);
  if (kept.has(model)) return;
  kept.add(model);
  for (const base of basesOf(model)) basesOfKept.add(base);
  onWrite(model, (changes) => recordChanges(info, changes));
  for (const rows of info.rows) onWrite(rows.target, (changes) => recordRows(info, rows, changes));
}
