import { AsyncLocalStorage } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { log } from '../kernel/logging.ts';
import { digest } from '../kernel/secrets.ts';
import type { StoredFile } from '../storage/files.ts';
import type { ByteRange } from '../storage/store.ts';
import { Answer, currentController } from './controller.ts';
import { entityTags } from './guards/preconditions.ts';
import { HttpError } from './http_error.ts';

export function disposition(name: string): string {
  const ascii = name.replace(/[^\x20-\x7e]|["\\%]/g, '_');
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return `attachment; filename="${ascii}"; filename*=UTF-8''${encoded}`;
}

/**
 * Parses a `Range` header. HTTP lets a server ignore one that it does not support, such as a list
 * of ranges.
 */
function rangeOf(header: string | undefined, size: number): ByteRange | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? '') ?? [];
  if ((!from && !to) || size === 0 || (from && to && Number(to) < Number(from))) return undefined;
  const start = from ? Number(from) : Math.max(0, size - Number(to));
  if (start < size) return { start, end: from && to ? Math.min(Number(to), size - 1) : size - 1 };
  throw new HttpError(416, `The file has ${size} bytes.`, { 'content-range': `bytes */${size}` });
}

/**
 * Responds with a stored file as a download. It supports `Range` and `If-None-Match`. The file is
 * always sent as an attachment with a sandbox policy, so a browser never runs uploaded HTML or
 * scripts as part of your site.
 *
 * @example
 * ```ts
 * class Invoice extends model('invoices', { pdf: attachment() }) {}
 *
 * class InvoicesController extends ApplicationController {
 *   async download() {
 *     const { pdf } = await Invoice.find(this.param('id'));
 *     return pdf ? sendFile(pdf) : this.head(404);
 *   }
 * }
 * ```
 */
export async function sendFile(file: StoredFile): Promise<Answer> {
  const { method, headers } = currentController().request;
  // A stored file never changes.
  const version = digest(file.key).slice(0, 22);
  const etag = `"${version}"`;
  const known = headers['if-none-match'] ?? '';
  if (
    method !== 'POST' &&
    (known === '*' || entityTags(known)?.some((tag) => tag.startsWith(version)))
  )
    return new Answer(304, (reply) => void reply.header('etag', etag));

  const isResumable = method === 'GET' && (headers['if-range'] ?? etag) === etag;
  const range = isResumable ? rangeOf(headers.range, file.size) : undefined;
  const stream = method === 'HEAD' ? Readable.from([]) : await file.open(range);
  return new Answer(range ? 206 : 200, (reply) => {
    if (range) reply.header('content-range', `bytes ${range.start}-${range.end}/${file.size}`);
    reply.type(file.contentType).headers({
      etag,
      'accept-ranges': 'bytes',
      'content-length': range ? range.end - range.start + 1 : file.size,
      'content-disposition': disposition(file.name),
      'content-security-policy': "default-src 'none'; sandbox",
    });
    return stream;
  });
}

/** Starts `source` now, so that an early failure can still be answered, and runs the rest with the request's rights. */
async function streamOf(source: AsyncGenerator<string, void>): Promise<Readable> {
  // A stream reads when its client does, and so outside the request.
  const inRequest = AsyncLocalStorage.snapshot();
  const first = await source.next();
  async function* all(): AsyncGenerator<string> {
    try {
      for (let next = first; !next.done; next = await inRequest(() => source.next()))
        yield next.value;
    } catch (err) {
      if (!stream.destroyed) log().error({ err }, 'The download broke off');
      throw err;
    }
  }
  const stream = Readable.from(all(), { objectMode: false });
  stream.once('close', () =>
    source
      .return()
      .catch((err: unknown) => log().error({ err }, 'The download was not cleared up')),
  );
  return stream;
}

/**
 * Responds with a text download that an async generator produces piece by piece, as fast as the
 * client reads it. `name` is the file's name, and `type` its content type.
 *
 * The generator runs with the access rights of the request. An error before its first piece gets
 * the usual error response; a later one is logged and aborts the download.
 *
 * @example
 * ```ts
 * async function* titles() {
 *   for await (const posts of Post.query().inBatches(1000))
 *     yield posts.map((post) => `${post.title}\n`).join('');
 * }
 *
 * class PostsController extends ApplicationController {
 *   titles() {
 *     return sendStream(titles(), { name: 'titles.txt', type: 'text/plain; charset=utf-8' });
 *   }
 * }
 * ```
 */
export async function sendStream(
  source: AsyncGenerator<string, void>,
  { name, type }: { name: string; type: string },
): Promise<Answer> {
  const isHead = currentController().request.method === 'HEAD';
  const stream = isHead ? Readable.from([]) : await streamOf(source);
  return new Answer(200, (reply) => {
    reply.type(type).header('content-disposition', disposition(name));
    return stream;
  });
}
