import { isDeepStrictEqual } from 'node:util';
import { compactJson, type FieldInfo, type Row, type Scaffolding } from '../../extend.ts';
import type { AnyModel } from '../../index.ts';
import type { FieldChange, Others, SeenRow, SeenStep } from './sight.ts';
import { isFile, listIn, plainValue, type RowsInfo } from './table.ts';

// Works out the input that takes a record back to where it was before a step.

/** The value as a form would send it. Gives nothing if no form can, as for a file. */
function formValue({ field, old }: FieldChange, others: Others): string | string[] | undefined {
  const { target } = field;
  if (isFile(field) || field.isAutomatic) return undefined;
  if (field.kind === 'manyToMany' && target)
    return listIn(old)
      .filter((id) => typeof others.get(target, id) !== 'string')
      .map(String);
  if (old === null) return '';
  if (field.type === 'json') return compactJson(old);
  // The column had another type then.
  return typeof old === 'object' ? undefined : String(old);
}

function inputOf(
  changes: readonly FieldChange[],
  mayWrite: (field: FieldInfo) => boolean,
  others: Others,
): Row {
  return Object.fromEntries(
    changes.flatMap((change) => {
      const value = mayWrite(change.field) ? formValue(change, others) : undefined;
      return value === undefined ? [] : [[change.field.key, value]];
    }),
  );
}

/** The whole list of rows as it was. `isWhole` is false if a field of some row has to stay as it is. */
async function rowsInput(
  record: AnyModel,
  info: RowsInfo,
  changed: readonly SeenRow[],
  others: Others,
): Promise<{ list: Row[]; isWhole: boolean }> {
  await record.load(info.name);
  const stored: AnyModel[] = Reflect.get(record, info.name);
  const [present, undone] = [
    new Map(stored.map((row) => [row.id, row])),
    new Map(changed.map((row) => [row.id, row])),
  ];
  const ids = [
    ...[...present.keys()].filter((id) => undone.get(id)?.wasThere !== false),
    ...changed.filter(({ id, isThere }) => !isThere && !present.has(id)).map(({ id }) => id),
  ];
  let isWhole = true;
  const placed = ids.map((id, index) => {
    const [row, all] = [present.get(id), undone.get(id)?.fields ?? []];
    const changes = all.filter(({ field }) => field.key !== info.position && !field.isAutomatic);
    const mayWrite = (field: FieldInfo): boolean =>
      row ? row.isWritable(field.name) : field.permission('write') !== 'never';
    const input = inputOf(changes, mayWrite, others);
    if (Object.keys(input).length < changes.length) isWhole = false;
    const place = all.find(({ field }) => field.key === info.position)?.old;
    const now = row?.isReadable(info.position) ? Reflect.get(row, info.position) : undefined;
    return { id, place: Number(place ?? now ?? index + 1), input: row ? { ...input, id } : input };
  });
  placed.sort((a, b) => a.place - b.place || Number(a.id) - Number(b.id));
  return { list: placed.map(({ input }) => input), isWhole };
}

/** `left` names the associations whose rows cannot go back entirely. */
export async function inputBefore(
  scaffold: Scaffolding,
  record: AnyModel,
  step: SeenStep,
  others: Others,
): Promise<{ input: Row; left: string[] }> {
  const mayWrite = ({ name }: FieldInfo): boolean =>
    scaffold.fields.includes(name) && record.isWritable(name);
  const [input, left]: [Row, string[]] = [inputOf(step.fields, mayWrite, others), []];
  for (const { info, changed } of step.rows) {
    const rows = record.isWritable(info.name)
      ? await rowsInput(record, info, changed, others)
      : undefined;
    if (rows) input[info.name] = rows.list;
    if (!rows?.isWhole) left.push(info.name);
  }
  return { input, left };
}

/** The fields of a saved record that are not as they were before the step. */
export function fieldsLeft(saved: AnyModel, step: SeenStep): string[] {
  const isBack = ({ field, old }: FieldChange): boolean => {
    const now = plainValue(field, Reflect.get(saved, field.key));
    return !isFile(field) && (isDeepStrictEqual(now, old) || now === String(old));
  };
  return step.fields
    .filter((change) => saved.isReadable(change.field.name) && !isBack(change))
    .map(({ field }) => field.name);
}
