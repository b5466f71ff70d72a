import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { RecordNotFound } from '../kernel/not_found.ts';
import { appPath } from '../kernel/settings.ts';
import { composed } from '../kernel/text/unicode.ts';
import { store } from './choice.ts';
import type { ByteRange } from './store.ts';

const LONGEST_NAME = 200;
const UNKNOWN_TYPE = 'application/octet-stream';

/** By their first bytes. These cannot hold a script, as SVG can, and what a client calls a file is never believed. */
const IMAGE_TYPES: [type: string, start: RegExp][] = [
  ['image/png', /^89504e470d0a1a0a/],
  ['image/jpeg', /^ffd8ff/],
  ['image/gif', /^474946383[79]61/],
  ['image/webp', /^52494646.{8}57454250/],
  ['image/avif', /^.{8}6674797061766966/],
];

export interface FileFacts {
  /** What the user called it. It never becomes part of a path. */
  name: string;
  size: number;
  contentType: string;
  key: string;
}

function typeOf(head: Buffer): string {
  return (
    IMAGE_TYPES.find(([, start]) => start.test(head.toString('hex', 0, 12)))?.[0] ?? UNKNOWN_TYPE
  );
}

function tidyName(typed: string): string {
  const name = composed(typed.toWellFormed()).replace(
    /^.*[\\/]|[\p{Cc}\u202a-\u202e\u2066-\u2069]/gsu,
    '',
  );
  return [...name].slice(-LONGEST_NAME).join('').trim() || 'file';
}

/** The value of an attachment field. */
export class StoredFile implements FileFacts {
  readonly name: string;
  readonly size: number;
  readonly contentType: string;
  readonly key: string;

  constructor({ name, size, contentType, key }: FileFacts) {
    this.name = name;
    this.size = size;
    this.contentType = contentType;
    this.key = key;
  }

  get isImage(): boolean {
    return this.contentType !== UNKNOWN_TYPE;
  }

  /** Its bytes, or those from `start` to `end`, both included. */
  async open(range?: ByteRange): Promise<Readable> {
    const stream = await (await store()).open(this.key, range);
    if (!stream) throw new RecordNotFound('The file is no longer stored');
    return stream;
  }

  toJSON(): object {
    return { name: this.name, size: this.size, content_type: this.contentType };
  }
}

/** A file that is not stored yet. Assign it to an attachment field, and saving the record stores it. */
export class UploadedFile extends StoredFile {
  /** Its bytes, or else it waits in tmp/uploads, under its key. */
  readonly #content: Buffer | undefined;

  private constructor(facts: Omit<FileFacts, 'key'>, key: string, content?: Buffer) {
    super({ ...facts, name: tidyName(facts.name), key });
    this.#content = content;
  }

  /** For seeds and tests. */
  static of(name: string, content: string | Buffer): UploadedFile {
    const bytes = Buffer.from(content);
    return new UploadedFile(
      { name, size: bytes.length, contentType: typeOf(bytes) },
      randomUUID(),
      bytes,
    );
  }

  /** Streams to a temporary file, which the caller has to `discard`. */
  static async receive(name: string, source: AsyncIterable<Buffer>): Promise<UploadedFile> {
    const key = randomUUID();
    const path = spoolPath(key);
    await mkdir(spoolPath(''), { recursive: true });
    try {
      const sink = createWriteStream(path, { mode: 0o600, fd: await open(path, 'wx', 0o600) });
      await pipeline(source, sink);
      const file = await open(path);
      const { buffer } = await file.read(Buffer.alloc(12)).finally(() => file.close());
      return new UploadedFile({ name, size: sink.bytesWritten, contentType: typeOf(buffer) }, key);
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

  /** Each call stores a copy of its own, so two records never share a file. */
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

  discard(): Promise<void> {
    return rm(spoolPath(this.key), { force: true });
  }
}

function spoolPath(key: string): string {
  return join(appPath('tmp/uploads'), key);
}
