import { Readable } from 'node:stream';
import type { Multipart } from '@fastify/multipart';
import type { FastifyRequest } from 'fastify';
import type { Row } from '../database/rows.ts';
import { uploadLimitOf } from '../http/guards/upload_limit.ts';
import { HttpError } from '../http/http_error.ts';
import { gatherTicks } from '../http/ticks.ts';
import { translate } from '../kernel/language/messages.ts';
import { MOST_FILES } from '../storage/file_rules.ts';
import { UploadedFile } from '../storage/files.ts';
import { notUtf8 } from './bodies.ts';

/** Each checked checkbox counts as a field, and so does each input and mark of a form's rows. */
const MOST_FIELDS = 50_000;
/** What the parser puts in place of bytes that are not UTF-8. It keeps no trace of them. */
const REPLACEMENT = '\ufffd';

/** Tells whether these bytes have come by, once something else has started to read the stream. */
function watchFor(bytes: Buffer, stream: Readable): () => boolean {
  let [isSeen, tail] = [false, Buffer.alloc(0)];
  const look = (chunk: Buffer): void => {
    const seam = Buffer.concat([tail, chunk.subarray(0, bytes.length)]);
    isSeen ||= seam.includes(bytes) || chunk.includes(bytes);
    tail = Buffer.from((chunk.length > bytes.length ? chunk : seam).subarray(-bytes.length));
  };
  stream.once('resume', () => stream.on('data', look));
  return () => isSeen;
}

/** Faults of this machine, such as a full disk. Whatever else stops the reading is the client's doing. */
function isOurFault(error: unknown): boolean {
  return error instanceof Error && 'path' in error;
}

/** Decides from the fields before a form's first file whether to read the rest. */
type Admission = (fields: Row) => Promise<boolean>;

async function readParts(
  request: FastifyRequest,
  files: UploadedFile[],
  admits?: Admission,
): Promise<Row> {
  const { bodyLimit } = request.routeOptions;
  const { bytes: uploadLimit, refusal } = uploadLimitOf(request);
  const tooLarge = new HttpError(413, refusal);
  if (Number(request.headers['content-length']) > uploadLimit + bodyLimit) throw tooLarge;
  let [fileBytes, fieldBytes] = [0, 0];
  async function* counted(source: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of source) {
      fileBytes += chunk.length;
      if (fileBytes > uploadLimit) throw tooLarge;
      yield chunk;
    }
  }

  const values = new Map<string, unknown[]>();
  const fields = (): Row =>
    Object.fromEntries([...values].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
  const sentReplacement = watchFor(Buffer.from(REPLACEMENT), request.raw);
  let hasReplacement = false;
  const options = {
    limits: {
      fields: MOST_FIELDS,
      files: MOST_FILES,
      parts: MOST_FIELDS + MOST_FILES,
      fieldSize: bodyLimit,
      fileSize: Infinity,
    },
  };
  // The parser's own queue takes quadratic time, so the fields that arrive while a file is stored wait in this one.
  const parts: AsyncIterable<Multipart> = Readable.from(request.parts(options), {
    highWaterMark: options.limits.parts,
  });
  for await (const part of parts) {
    if (part.type === 'file' && files.length === 0 && admits && !(await admits(fields())))
      throw new HttpError(403, translate('This form may not send files.'));
    const file =
      part.type === 'file'
        ? await UploadedFile.receive(part.filename ?? '', counted(part.file))
        : undefined;
    if (file) files.push(file);
    if (part.type === 'field')
      fieldBytes += part.valueTruncated
        ? Infinity
        : Buffer.byteLength(`${part.fieldname}${part.value}`);
    if (fieldBytes > bodyLimit) throw tooLarge;
    // A file input that was left alone sends an empty file without a name.
    if (part.type === 'file' && !part.filename && file?.size === 0) continue;
    hasReplacement ||= part.type === 'field' && `${part.value}`.includes(REPLACEMENT);
    const all = values.get(part.fieldname) ?? [];
    all.push(part.type === 'field' ? part.value : file);
    values.set(part.fieldname, all);
  }
  if (request.raw.readableAborted) throw new Error('The connection broke.');
  if (hasReplacement && !sentReplacement()) throw notUtf8('form');
  return gatherTicks(fields());
}

/** Makes a multipart form the request's body while `work` runs. Its files wait on disk, and go afterwards. */
export async function withMultipartBody<T>(
  request: FastifyRequest,
  work: () => Promise<T>,
  admits?: Admission,
): Promise<T> {
  const files: UploadedFile[] = [];
  try {
    request.body = await readParts(request, files, admits).catch((error: unknown) => {
      const isLimit = error instanceof Error && 'statusCode' in error && error.statusCode === 413;
      throw error instanceof HttpError || isLimit || isOurFault(error)
        ? error
        : new HttpError(400, translate('The form could not be read.'));
    });
    return await work();
  } finally {
    await Promise.all(files.map((file) => file.discard()));
  }
}
