import type { ComponentChildren, VNode } from 'preact';
import { childLists, pathOf } from '../http/mounts.ts';
import { compactJson, readableJson } from '../kernel/text/json.ts';
import { choiceLabel, formatSize, humanize } from '../kernel/text/words.ts';
import { currentTimeZone, UNIVERSAL } from '../kernel/time_zone.ts';
import type { AnyModel } from '../model/model.ts';
import { Model } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import { markup } from '../rendering/markup.ts';
import { StoredFile, UploadedFile } from '../storage/files.ts';
import { componentsOf } from './field_types.ts';

const BRIEF_LENGTH = 60;

export interface FieldProps<R extends AnyModel = AnyModel> {
  record: R;
  name: R['$types']['field'];
}

function shorten(text: string): string {
  return text.length > BRIEF_LENGTH
    ? `${text
        .slice(0, BRIEF_LENGTH - 1)
        .toWellFormed()
        .replace(/\ufffd$/, '')
        .trimEnd()}…`
    : text;
}

function momentAt(iso: string, reading: string, zone: string): VNode {
  const text = `${reading.slice(0, 10)} ${reading.slice(11, 16)} ${zone}`;
  return markup`<time datetime="${iso}">${text}</time>`;
}

/** A moment, to the minute, in the visitor's time zone. */
export function Moment({ value }: { value: Date }): VNode {
  const zone = currentTimeZone();
  const iso = value.toISOString();
  return momentAt(iso, zone === UNIVERSAL ? iso : zone.readingOf(value), zone.labelOf(value));
}

export function RecordLink({ record }: { record: AnyModel }): ComponentChildren {
  const [path, label] = [pathOf(record), shorten(String(record))];
  return path && record.isReadable() ? markup`<a href="${path}">${label}</a>` : label;
}

function RecordLinks({ records, most }: { records: AnyModel[]; most: number }): ComponentChildren {
  if (records.length === 0) return <span class="blank">—</span>;
  const links = records
    .slice(0, most)
    .flatMap((record, index) => [index > 0 && ', ', RecordLink({ record })]);
  return (
    <span>
      {links}
      {records.length > most && ` and ${records.length - most} more`}
    </span>
  );
}

export function FileLink({
  record,
  name,
  file,
  brief,
}: FieldProps & { file: StoredFile; brief?: boolean }): VNode {
  const page = pathOf(record);
  const href = page && `${page}/files/${name}`;
  return (
    <span class="file">
      {file.isImage && href && !brief && <img src={href} alt={`Preview of ${file.name}`} />}
      <a href={href}>{brief ? shorten(file.name) : file.name}</a>
      {!brief && file.name !== formatSize(file.size) && <small>{formatSize(file.size)}</small>}
    </span>
  );
}

/** A field's value as people read it. `brief` cuts it short, for a table's cell. */
export function FieldValue<R extends AnyModel>({
  record,
  name,
  brief,
}: FieldProps<R> & { brief?: boolean }): ComponentChildren {
  if (!record.isReadable(name)) return null;
  const state = stateOf(record);
  const stamp = state.stampText(name);
  if (stamp && currentTimeZone() === UNIVERSAL) return momentAt(stamp, stamp, UNIVERSAL.name);
  const column = state.definition.columns.get(name);
  const type = column?.type;
  const value: unknown = type ? state.peek(name) : Reflect.get(record, name);
  if (value === null || value === '') return markup`<span class="blank">—</span>`;
  const Display = componentsOf(column)?.Display;
  if (Display) return <Display value={value} brief={!!brief} />;
  if (!type && Array.isArray(value)) return RecordLinks({ records: value, most: brief ? 3 : 100 });
  if (value instanceof Model) return RecordLink({ record: value });
  if (value instanceof StoredFile)
    return <FileLink record={record} name={name} file={value} brief={brief} />;
  if (value instanceof Buffer)
    return (
      <FileLink
        record={record}
        name={name}
        file={UploadedFile.of(formatSize(value.length), value)}
        brief={brief}
      />
    );
  if (value instanceof Date) return Moment({ value });
  if (type === 'json')
    return brief ? <code>{shorten(compactJson(value))}</code> : <pre>{readableJson(value)}</pre>;
  if (typeof value === 'boolean')
    return value
      ? markup`<span class="badge yes">Yes</span>`
      : markup`<span class="badge">No</span>`;
  if (type === 'enum') return <span class="badge choice">{choiceLabel(String(value))}</span>;
  if (type === 'date' || type === 'time')
    return <time>{String(value).replace(/^(\d\d:\d\d):00$/, '$1')}</time>;
  return brief ? shorten(String(value)) : String(value);
}

/** A field's name and value, for a `<dl>`. */
export function FieldDetail<R extends AnyModel>({ record, name }: FieldProps<R>): VNode | null {
  if (!record.isReadable(name)) return null;
  return markup`<div><dt>${humanize(name)}</dt><dd>${FieldValue({ record, name })}</dd></div>`;
}

/** Buttons to the lists of the scaffolds that have this record as their parent. */
export function ChildLinks({ record }: { record: AnyModel }): ComponentChildren {
  return childLists(record).map(({ name, path }) => (
    <a key={path} class="button" href={path}>
      {name}
    </a>
  ));
}
