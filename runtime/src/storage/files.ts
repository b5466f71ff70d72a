import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { translate } from '../kernel/language/messages.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { digest } from '../kernel/secrets.ts';
import { appPath } from '../kernel/settings.ts';
import { composed } from '../kernel/text/unicode.ts';
import { store } from './choice.ts';
import { contentTypeOf, HEAD_BYTES, UNKNOWN_TYPE } from './file_types.ts';
import type { ByteRange } from './store.ts';

const LONGEST_NAME = 200;

export interface FileFacts {
  /** What the user called it. It never becomes part of a path. */
  name: string;
  size: number;
  contentType: string;
  key: string;
  thumbnail?: { size: number; key: string } | undefined;
}

/** What a column holds of a file. */
export function factsOf({ name, size, contentType, key, thumbnail }: StoredFile): FileFacts {
  const small = thumbnail && { size: thumbnail.size, key: thumbnail.key };
  return { name, size, contentType, key, thumbnail: small };
}

function tidyName(typed: string): string {
  const name = composed(typed.toWellFormed()).replace(
    /^.*[\\/]|[\p{Cc}\u202a-\u202e\u2066-\u2069]/gsu,
    '',
  );
  return [...name].slice(-LONGEST_NAME).join('').trim() || 'file';
}

/**
 * The value of an `attachment` field, or one file of an `attachments` field. It describes the file,
 * and `open` reads its contents.
 *
 * @example
 * ```ts
 * function caption(file: StoredFile): string {
 *   return `${file.name} (${file.size} bytes)`;
 * }
 *
 * if (post.cover) console.log(caption(post.cover));
 * ```
 */
export class StoredFile implements FileFacts {
  /** The name that the user gave the file. It is never used as a path. */
  readonly name: string;
  /** The size in bytes. */
  readonly size: number;
  /**
   * The media type, detected from the file's first bytes. Anything but a PNG, JPEG, GIF, WebP or
   * AVIF image is `application/octet-stream`.
   */
  readonly contentType: string;
  /** The random name under which the store keeps the file. */
  readonly key: string;
  readonly #thumbnail: FileFacts['thumbnail'];

  constructor({ name, size, contentType, key, thumbnail }: FileFacts) {
    this.name = name;
    this.size = size;
    this.contentType = contentType;
    this.key = key;
    this.#thumbnail = thumbnail;
  }

  /** Names a stored file of an `attachments` field in addresses, forms and JSON. */
  get id(): string {
    return digest(`file ${this.key}`).slice(0, 16);
  }

  /**
   * A small, upright WebP copy without metadata. Only an image that was saved in a field with
   * thumbnails has one.
   */
  get thumbnail(): StoredFile | undefined {
    if (!this.#thumbnail) return undefined;
    const name = `${this.name.replace(/\.\w+$/, '')}.webp`;
    return new StoredFile({ ...this.#thumbnail, name, contentType: 'image/webp' });
  }

  /**
   * Whether the file is an image that is safe to show in a page. An SVG file is not, because it can
   * contain scripts.
   */
  get isImage(): boolean {
    return this.contentType !== UNKNOWN_TYPE;
  }

  /**
   * Returns a stream of the file's contents, or of one range of bytes. Throws `RecordNotFound` if
   * the store no longer has the file.
   */
  async open(range?: ByteRange): Promise<Readable> {
    const stream = await (await store()).open(this.key, range);
    if (!stream) throw new RecordNotFound(translate('The file is no longer stored'));
    return stream;
  }

  toJSON(): object {
    return { name: this.name, size: this.size, content_type: this.contentType };
  }
}

let contentOf: (upload: UploadedFile) => Buffer | undefined;

/**
 * A file that has not been stored yet, such as one from a form. Assign it to an `attachment` field,
 * and saving the record stores it.
 *
 * @example
 * ```ts
 * import { readFile } from 'node:fs/promises';
 *
 * await post.update({ cover: UploadedFile.of('cover.png', await readFile('db/cover.png')) });
 * ```
 */
export class UploadedFile extends StoredFile {
  /** Its bytes, or else it waits in tmp/uploads, under its key. */
  readonly #content: Buffer | undefined;

  static {
    contentOf = (upload) => upload.#content;
  }

  private constructor(facts: Omit<FileFacts, 'key'>, key: string, content?: Buffer) {
    super({ ...facts, name: tidyName(facts.name), key });
    this.#content = content;
  }

  /** Makes a file from a string or a buffer, for example in seeds and tests. */
  static of(name: string, content: string | Buffer): UploadedFile {
    const bytes = Buffer.from(content);
    return new UploadedFile(
      { name, size: bytes.length, contentType: contentTypeOf(bytes) },
      randomUUID(),
      bytes,
    );
  }

  /**
   * Makes a file from a stream, by writing it to a temporary file. Call `discard` when you are done
   * with it.
   */
  static async receive(name: string, source: AsyncIterable<Buffer>): Promise<UploadedFile> {
    const key = randomUUID();
    const path = spoolPath(key);
    await mkdir(spoolPath(''), { recursive: true });
    try {
      const sink = createWriteStream(path, { mode: 0o600, fd: await open(path, 'wx', 0o600) });
      await pipeline(source, sink);
      const file = await open(path);
      const { buffer } = await file.read(Buffer.alloc(HEAD_BYTES)).finally(() => file.close());
      return new UploadedFile(
        { name, size: sink.bytesWritten, contentType: contentTypeOf(buffer) },
        key,
      );
    } catch (error) {
      await rm(path, { force: true });
      throw error;
    }
  }

  override async open(range?: ByteRange): Promise<Readable> {
    return this.#content
      ? Readable.from([this.#content.subarray(range?.start, range && range.end + 1)])
      : (await open(spoolPath(this.key))).createReadStream(range);
  }

  /**
   * Copies the file to the store. Saving a record calls it for you. Each call makes a new copy, so
   * two records never share a file.
   */
  async keep(): Promise<StoredFile> {
    const spooled = this.#content ? await UploadedFile.receive(this.name, await this.open()) : this;
    const stored = new StoredFile({ ...this, key: randomUUID() });
    try {
      await (await store()).put(stored.key, spoolPath(spooled.key));
      return stored;
    } finally {
      if (spooled !== this) await spooled.discard();
    }
  }

  /** Deletes the temporary file that `receive` wrote. */
  discard(): Promise<void> {
    return rm(spoolPath(this.key), { force: true });
  }
}

/** An upload's bytes, or the path of the file in which they wait. */
export function sourceOf(upload: UploadedFile): Buffer | string {
  return contentOf(upload) ?? spoolPath(upload.key);
}

function spoolPath(key: string): string {
  return join(appPath('tmp/uploads'), key);
}
