import type { ComponentChildren, VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { childLists, pathOf } from '../http/mounts.ts';
import { log } from '../kernel/logging.ts';
import { compactJson, readableJson } from '../kernel/text/json.ts';
import { choiceLabel, formatSize, humanize } from '../kernel/text/words.ts';
import { currentTimeZone, UNIVERSAL } from '../kernel/time_zone.ts';
import { embeddingOf } from '../lists/embedding.ts';
import type { AnyModel } from '../model/model.ts';
import { Model } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import type { FlashLink } from '../rendering/flash_messages.tsx';
import { markup } from '../rendering/markup.ts';
import { currentPage } from '../rendering/render.tsx';
import { StoredFile, UploadedFile } from '../storage/files.ts';
import { componentsOf } from './field_types.ts';

const BRIEF_LENGTH = 60;
/** How much of a text is shown in a list that is there to be read, such as a ticket's replies on its page. */
const PROSE_LENGTH = 2000;
/** A longer text gets more room: a least width in a table, and two columns on a record's page. */
const SHORT_LENGTH = 24;

export interface FieldProps<R extends AnyModel = AnyModel> {
  record: R;
  name: R['$types']['field'];
}

function shorten(text: string, length = BRIEF_LENGTH): string {
  return text.length > length
    ? `${text
        .slice(0, length - 1)
        .toWellFormed()
        .replace(/\ufffd$/, '')
        .trimEnd()}…`
    : text;
}

function anchor(text: string, href: string | false | undefined): ComponentChildren {
  return href ? markup`<a href="${href}">${text}</a>` : text;
}

/** A table would otherwise squeeze a sentence to a word on each line, and let one long word widen its column. */
function withRoom(text: string, content: ComponentChildren): ComponentChildren {
  return text.length > SHORT_LENGTH ? markup`<span class="long">${content}</span>` : content;
}

function cellText(text: string, href: string | false | undefined): ComponentChildren {
  const isProse =
    currentPage().isPart &&
    (text.length > BRIEF_LENGTH || text.includes('\n')) &&
    embeddingOf(currentController())?.showsFullText;
  return isProse
    ? markup`<span class="prose">${anchor(shorten(text, PROSE_LENGTH), href)}</span>`
    : withRoom(text, anchor(shorten(text), href));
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

function linked(record: AnyModel, name: string): ComponentChildren {
  return anchor(name, record.isReadable() && pathOf(record));
}

export function RecordLink({ record }: { record: AnyModel }): ComponentChildren {
  return linked(record, shorten(String(record)));
}

/** For a message: `this.redirect(path, { notice, link: linkTo(post) })`. It is nothing if the visitor has no page for the record. */
export function linkTo(record: AnyModel): FlashLink | undefined {
  try {
    const href = record.isReadable() && pathOf(record);
    return href ? { href, text: shorten(String(record)) } : undefined;
  } catch (err) {
    // An app's `toString` may read what only its pages load. The save must not look failed for that.
    log().warn(
      { err },
      `The message has no link, since ${record.constructor.name} could not be named`,
    );
    return undefined;
  }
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

/** A field's value as people read it. `brief` cuts it short, for a table's cell. With `href`, a text is a link. */
export function FieldValue<R extends AnyModel>({
  record,
  name,
  brief,
  href,
}: FieldProps<R> & { brief?: boolean; href?: string | false }): ComponentChildren {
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
  if (value instanceof Model) {
    const name = shorten(String(value));
    return brief ? withRoom(name, linked(value, name)) : linked(value, name);
  }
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
  return brief ? cellText(String(value), href) : anchor(String(value), href);
}

/** The class by which the stylesheet places a field on a record's page. Most have none. */
function placeOf(record: AnyModel, name: string): string | undefined {
  const state = stateOf(record);
  const { columns, stamps } = state.definition;
  if (name !== 'id' && stamps.has(name)) return 'stamp';
  const type = columns.get(name)?.type;
  const value: unknown = type ? state.peek(name) : Reflect.get(record, name);
  if (value === null || value === '') return 'unset';
  if (type === 'json') return 'wide';
  if (Array.isArray(value))
    return value.length === 0 ? 'unset' : value.length > 3 ? 'wide' : undefined;
  if (typeof value !== 'string') return undefined;
  if (value === currentPage().title && state.definition.labelColumns().includes(name))
    return 'in-heading';
  if (value.length > BRIEF_LENGTH) return 'wide';
  return value.length > SHORT_LENGTH ? 'double' : undefined;
}

/** A field's name and value, for a `<dl>`. */
export function FieldDetail<R extends AnyModel>({ record, name }: FieldProps<R>): VNode | null {
  if (!record.isReadable(name)) return null;
  const place = placeOf(record, name);
  return markup`<div${place && markup` class="${place}"`}><dt>${humanize(name)}</dt><dd>${FieldValue({ record, name })}</dd></div>`;
}

/** Buttons to the lists of the scaffolds that have this record as their parent. */
export function ChildLinks({ record }: { record: AnyModel }): ComponentChildren {
  return childLists(record).map(({ name, path }) => (
    <a key={path} class="button" href={path}>
      {name}
    </a>
  ));
}
