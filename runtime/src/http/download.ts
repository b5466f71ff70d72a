import { Readable } from 'node:stream';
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

/** HTTP lets a server pass over a Range that it does not follow, such as one of several parts. */
function rangeOf(header: string | undefined, size: number): ByteRange | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? '') ?? [];
  if ((!from && !to) || size === 0 || (from && to && Number(to) < Number(from))) return undefined;
  const start = from ? Number(from) : Math.max(0, size - Number(to));
  if (start < size) return { start, end: from && to ? Math.min(Number(to), size - 1) : size - 1 };
  throw new HttpError(416, `The file has ${size} bytes.`, { 'content-range': `bytes */${size}` });
}

/** Streams a file as a download. Whatever it holds, a browser does not run it on this origin. */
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
