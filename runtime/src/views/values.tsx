import type { ComponentChildren, VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { childLists, pathOf } from '../http/mounts.ts';
import { formatReading, PLAIN } from '../kernel/language/formats.ts';
import { currentLocale } from '../kernel/language/languages.ts';
import { translate, translateRich } from '../kernel/language/messages.ts';
import { log } from '../kernel/logging.ts';
import { compactJson, readableJson } from '../kernel/text/json.ts';
import { formatSize } from '../kernel/text/words.ts';
import { currentTimeZone, UNIVERSAL } from '../kernel/time_zone.ts';
import { embeddingOf } from '../lists/embedding.ts';
import { filesIn } from '../model/fields/file_lists.ts';
import { shownText } from '../model/fields/shown_values.ts';
import type { AnyModel } from '../model/model.ts';
import { Model } from '../model/model.ts';
import { fieldLabel } from '../model/names.ts';
import { stateOf } from '../model/state.ts';
import type { FlashLink } from '../rendering/flash_messages.tsx';
import { markup } from '../rendering/markup.ts';
import { currentPage } from '../rendering/render.tsx';
import { StoredFile, UploadedFile } from '../storage/files.ts';
import { componentsOf } from './field_types.ts';
import { Gallery } from './gallery.tsx';

const BRIEF_LENGTH = 60;
/**
 * The length limit for text in an embedded list that is meant to be read, such as the replies on a
 * ticket's page.
 */
const PROSE_LENGTH = 2000;
/** Longer text gets more room: a minimum width in a table, and two columns on a record's page. */
const SHORT_LENGTH = 24;

/** Names one field of one record. */
export interface FieldProps<R extends AnyModel = AnyModel> {
  /** The record that has the field. */
  record: R;
  /** The field's name in the model. For an association, that is `user` and not `user_id`. */
  name: R['$types']['field'];
}

interface FieldValueProps<R extends AnyModel> extends FieldProps<R> {
  /** Shortens the value for a table cell. Text is cut at 60 characters. */
  brief?: boolean;
  /** Turns a text or a number into a link to this path. */
  href?: string | false;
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
  const text = `${formatReading(reading)} ${zone}`;
  return markup`<time datetime="${iso}">${text}</time>`;
}

/**
 * Shows a `Date` as a `<time>` element, to the minute and in the visitor's time zone, as in
 * "2026-03-01 14:30 UTC". Other languages write the date and the time in their own way.
 *
 * @example
 * ```tsx
 * function LastSaved({ at }: { at: Date }) {
 *   return <p>Last saved <Moment value={at} /></p>;
 * }
 * ```
 */
export function Moment({ value }: { value: Date }): VNode {
  const zone = currentTimeZone();
  const iso = value.toISOString();
  return momentAt(iso, zone === UNIVERSAL ? iso : zone.readingOf(value), zone.labelOf(value));
}

function linked(record: AnyModel, name: string): ComponentChildren {
  return anchor(name, record.isReadable() && pathOf(record));
}

/** "Invoice: ", before the record of a `belongsToOneOf` whose name does not say that itself. */
function kindOf(record: AnyModel, name: string, other: AnyModel, text: string): string {
  const members = stateOf(record).definition.oneOfs.get(name)?.members;
  const member = members?.find((each) => Reflect.get(record, each) === other);
  const kind = member && fieldLabel(record, member);
  return kind && !text.startsWith(`${kind} `) ? `${kind}: ` : '';
}

export function RecordLink({ record }: { record: AnyModel }): ComponentChildren {
  return linked(record, shorten(String(record)));
}

/**
 * Makes a link to a record's page, for the `link` of a flash message. The link's text is the
 * record's `toString()`. Returns `undefined` if no scaffold shows the record to this visitor.
 *
 * @example
 * ```ts
 * class PostsController extends ApplicationController {
 *   async publish() {
 *     const post = await Post.find(this.param('id'));
 *     await post.update({ published: true });
 *     return this.redirect('/posts', { notice: 'Published', link: linkTo(post) });
 *   }
 * }
 * ```
 */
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
      {records.length > most
        ? translateRich('{names} and {count} more', {
            names: <>{links}</>,
            count: records.length - most,
          })
        : links}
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
      {file.isImage && href && !brief && (
        <img
          src={file.thumbnail ? `${href}?thumbnail=1` : href}
          alt={translate('Preview of {name}', { name: file.name })}
        />
      )}
      <a href={href}>{brief ? shorten(file.name) : file.name}</a>
      {!brief && file.name !== formatSize(file.size) && <small>{formatSize(file.size)}</small>}
    </span>
  );
}

/**
 * Shows a field's value, formatted for its type. For example, a boolean is Yes or No, a `datetime`
 * is in the visitor's time zone, an associated record or a file is a link, and an empty value is a
 * dash. It renders nothing if the user may not read the field.
 *
 * Load an association before you show it, with `preload` or `load`.
 *
 * @example
 * ```tsx
 * function PostRow({ post }: { post: Post }) {
 *   return (
 *     <tr>
 *       <td><FieldValue record={post} name="title" brief href={`/posts/${post.id}`} /></td>
 *       <td><FieldValue record={post} name="published" /></td>
 *     </tr>
 *   );
 * }
 * ```
 */
export function FieldValue<R extends AnyModel>({
  record,
  name,
  brief,
  href,
}: FieldValueProps<R>): ComponentChildren {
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
  if (column?.spec.files?.isList)
    return <Gallery record={record} name={name} files={filesIn(value)} brief={brief} />;
  if (!type && Array.isArray(value)) return RecordLinks({ records: value, most: brief ? 3 : 100 });
  if (value instanceof Model) {
    const text = shorten(String(value));
    const link = [kindOf(record, name, value, text), linked(value, text)];
    return brief ? withRoom(text, link) : link;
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
      ? markup`<span class="badge yes">${translate('Yes')}</span>`
      : markup`<span class="badge">${translate('No')}</span>`;
  const text = shownText(state.definition, name, value);
  if (type === 'enum') return <span class="badge choice">{text}</span>;
  if (type === 'date' || type === 'time')
    return <time datetime={currentLocale() === PLAIN ? undefined : String(value)}>{text}</time>;
  return brief ? cellText(text, href) : anchor(text, href);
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
    return value.length === 0 ? 'unset' : value.length > 3 || type ? 'wide' : undefined;
  if (typeof value !== 'string') return undefined;
  if (value === currentPage().title && state.definition.labelColumns().includes(name))
    return 'in-heading';
  if (value.length > BRIEF_LENGTH) return 'wide';
  return value.length > SHORT_LENGTH ? 'double' : undefined;
}

/**
 * Shows a field's label and its `FieldValue` as one entry of a `<dl>`. It renders nothing if the
 * user may not read the field.
 *
 * @example
 * ```tsx
 * function ShowView({ record }: RecordProps<Post>) {
 *   return (
 *     <dl class="details card">
 *       <FieldDetail record={record} name="title" />
 *       <FieldDetail record={record} name="body" />
 *     </dl>
 *   );
 * }
 * ```
 */
export function FieldDetail<R extends AnyModel>({ record, name }: FieldProps<R>): VNode | null {
  if (!record.isReadable(name)) return null;
  const place = placeOf(record, name);
  return markup`<div${place && markup` class="${place}"`}><dt>${fieldLabel(record, name)}</dt><dd>${FieldValue({ record, name })}</dd></div>`;
}

/**
 * A button for each scaffold that is nested under the record, such as "Comments" for
 * `/posts/1/comments`. To show those records on the page itself, use `Children`.
 *
 * @example
 * ```tsx
 * function ShowView({ record }: RecordProps<Post>) {
 *   return (
 *     <PageHeader title={record.title}>
 *       <ChildLinks record={record} />
 *     </PageHeader>
 *   );
 * }
 * ```
 */
export function ChildLinks({ record }: { record: AnyModel }): ComponentChildren {
  return childLists(record).map(({ name, path }) => (
    <a key={path} class="button" href={path}>
      {name}
    </a>
  ));
}
