import type { FastifyRequest } from 'fastify';
import { translate } from '../../kernel/language/messages.ts';
import { limits } from '../../kernel/settings.ts';
import { formatSize } from '../../kernel/text/words.ts';

interface UploadLimit {
  bytes: number;
  /** What to say to someone who sends more. */
  refusal: string;
}

const lowered = new WeakMap<FastifyRequest, UploadLimit>();

/** For a filter, which runs before any file is read. */
export function limitUploads(request: FastifyRequest, limit: UploadLimit): void {
  if (limit.bytes <= limits().upload) lowered.set(request, limit);
}

export function uploadLimitOf(request: FastifyRequest): UploadLimit {
  const [{ upload }, body] = [limits(), request.routeOptions.bodyLimit];
  return (
    lowered.get(request) ?? {
      bytes: upload,
      refusal: translate(
        'The files may have {filesSize} together, and the other fields {fieldsSize}.',
        { filesSize: formatSize(upload), fieldsSize: formatSize(body) },
      ),
    }
  );
}
