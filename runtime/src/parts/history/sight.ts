import { isDeepStrictEqual } from 'node:util';
import { describeModel, type FieldInfo, withoutScope } from '../../extend.ts';
import { type AnyModel, unrestricted } from '../../index.ts';
import type { Step } from './stored.ts';
import {
  type AnyClass,
  type Changes,
  type Id,
  isFile,
  listIn,
  modelOf,
  type RowChange,
  type RowsInfo,
  recordedFields,
  rowFields,
} from './table.ts';

// Cuts a step down to what today's rules let the current user read.

export type Found = AnyModel | 'hidden' | 'trashed' | 'gone';

/** Other records, as the current user finds them. Each is read once. */
export class Others {
  readonly #found = new Map<AnyClass, Map<string, Found>>();

  async load(model: AnyClass, ids: readonly unknown[]): Promise<void> {
    const [info, found] = [describeModel(model), this.#found.get(model) ?? new Map()];
    this.#found.set(model, found);
    const wanted = [...new Set(ids.flatMap((id) => info.parseKey(id) ?? []))].filter(
      (id) => !found.has(String(id)),
    );
    if (wanted.length === 0) return;
    for (const id of wanted) found.set(String(id), 'gone');
    const query = () => info.query().where({ id: wanted });
    const records = await query().all();
    if (records.length < wanted.length) {
      const stored = () => withoutScope('trash', () => query().pluck('id'));
      for (const id of await unrestricted(stored)) found.set(String(id), 'hidden');
      for (const id of await stored()) found.set(String(id), 'trashed');
    }
    for (const record of records) found.set(String(record.id), record);
  }

  get(model: AnyClass, id: unknown): Found {
    return this.#found.get(model)?.get(String(id)) ?? 'gone';
  }
}

export interface FieldChange {
  field: FieldInfo;
  old: unknown;
  now: unknown;
}

export interface SeenRow extends Omit<RowChange, 'changes'> {
  fields: FieldChange[];
}

export interface SeenStep extends Pick<Step, 'id' | 'event' | 'actor' | 'createdAt'> {
  fields: FieldChange[];
  rows: { info: RowsInfo; changed: SeenRow[] }[];
}

function changesIn(fields: readonly FieldInfo[], changes: Changes): FieldChange[] {
  return fields.flatMap((field) => {
    const pair = Object.hasOwn(changes, field.key) ? changes[field.key] : undefined;
    return pair ? { field, old: pair[0], now: pair[1] } : [];
  });
}

/** A file can be replaced by another of the same name and size. */
function differs({ field, old, now }: FieldChange): boolean {
  const isReplaced = isFile(field) && [old].flat().some(Boolean);
  return isReplaced || !isDeepStrictEqual(old, now);
}

async function withoutHiddenLinks(change: FieldChange, others: Others): Promise<FieldChange> {
  const { field, old, now } = change;
  const { target } = field;
  if (field.kind !== 'manyToMany' || !target) return change;
  await others.load(target, [...listIn(old), ...listIn(now)]);
  const shown = (ids: unknown): unknown[] =>
    listIn(ids).filter((id) => others.get(target, id) !== 'hidden');
  return { field, old: shown(old), now: shown(now) };
}

async function seenRows(
  info: RowsInfo,
  changed: ReadonlyMap<Id, RowChange>,
  others: Others,
): Promise<SeenRow[]> {
  await others.load(info.target, [...changed.keys()]);
  const all = rowFields(info);
  // A removed row cannot be asked, so it shows only what every row would.
  const ofGone = all.filter((field) => field.readableOn() === 'all');
  const seen = [...changed.values()].flatMap(({ changes, ...row }) => {
    const found = others.get(info.target, row.id);
    if (found === 'hidden' || !(row.wasThere || row.isThere)) return [];
    const readable =
      typeof found === 'string' ? ofGone : all.filter(({ name }) => found.isReadable(name));
    const fields = changesIn(readable, changes).filter(
      (change) => row.wasThere !== row.isThere || differs(change),
    );
    return fields.length > 0 ? { ...row, fields } : [];
  });
  return seen.sort((a, b) => String(a.id).localeCompare(String(b.id), 'en', { numeric: true }));
}

/** Gives nothing if every change of the step is hidden. */
export async function seenStep(
  record: AnyModel,
  step: Step,
  others: Others,
): Promise<SeenStep | undefined> {
  const model = modelOf(record);
  const readable = recordedFields(model).filter(({ name }) => record.isReadable(name));
  const fields: FieldChange[] = [];
  for (const stored of changesIn(readable, step.changes)) {
    const change = await withoutHiddenLinks(stored, others);
    if (differs(change)) fields.push(change);
  }
  const rows: SeenStep['rows'] = [];
  for (const info of model.rows) {
    const stored = record.isReadable(info.name) && step.rows.get(info.name);
    const changed = stored ? await seenRows(info, stored, others) : [];
    if (changed.length > 0) rows.push({ info, changed });
  }
  const hadChanges = step.event === 'update' || Object.keys(step.changes).length > 0;
  if (hadChanges && fields.length + rows.length === 0) return undefined;
  // Who created and changed a record would give away an owner whom a rule hides.
  const hidesActor = model.fields.some(({ isOwner, name }) => isOwner && !record.isReadable(name));
  const { id, event, createdAt } = step;
  return { id, event, createdAt, actor: hidesActor ? undefined : step.actor, fields, rows };
}
