import { promisify } from 'node:util';
import { gzip, gzipSync } from 'node:zlib';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { varyBy } from './headers.ts';

/** A shorter body fits into one packet anyway. */
const SHORTEST = 1024;
/** A longer body is compressed on another thread, so that other requests do not wait for it. */
const LONGEST_INLINE = 64 * 1024;
/** For pages, the higher levels and Brotli take longer and save only a few percent more. */
const OPTIONS = { level: 3 };
const TYPES = /^(text\/html|application\/json)\s*(;|$)/i;
const GZIP = /(?:^|,)\s*gzip\s*(?:;\s*q=([\d.]+)\s*)?(?:,|$)/i;

const gzipInBackground = promisify(gzip);

function acceptsGzip(header: string | undefined): boolean {
  const listed = header && GZIP.exec(header);
  return listed ? Number(listed[1] ?? 1) > 0 : false;
}

function isCompressible(reply: FastifyReply): boolean {
  const header = (name: string): string => reply.getHeader(name)?.toString() ?? '';
  return (
    TYPES.test(header('content-type')) &&
    !header('content-encoding') &&
    // A range and a strong ETag both describe the exact bytes.
    !header('content-range') &&
    !header('etag').startsWith('"') &&
    !header('cache-control').includes('no-transform')
  );
}

/** Compresses pages and JSON that are sent as a string. Files and streams pass unchanged. */
export function compressAnswers(server: FastifyInstance): void {
  server.addHook('onSend', (request, reply, body, done) => {
    if (typeof body !== 'string' || body.length < SHORTEST || !isCompressible(reply)) return done();
    varyBy(reply, 'Accept-Encoding');
    if (!acceptsGzip(request.headers['accept-encoding'])) return done();

    const send = (compressed: Buffer): void => {
      reply.header('content-encoding', 'gzip').removeHeader('content-length');
      done(null, compressed);
    };
    if (body.length <= LONGEST_INLINE) send(gzipSync(body, OPTIONS));
    else gzipInBackground(body, OPTIONS).then(send, done);
  });
}
