import type { AnyModel } from '../../model/model.ts';
import { stateOf } from '../../model/state.ts';
import { linksVersionOf, rowsVersionOf, versionOf } from '../../model/write/versions.ts';
import { currentController } from '../controller.ts';
import { HttpError } from '../http_error.ts';

export const VERSION_FIELD = '_version';

/** The tags of an If-Match or If-None-Match without their quotes; nothing if it is not a list of them. */
export function entityTags(header: string): string[] | undefined {
  const tags = [...header.matchAll(/"([^"]*)"/g)].map(([, tag = '']) => tag);
  return tags.length > 0 && /^[ \t,]*$/.test(header.replace(/(W\/)?"[^"]*"/g, ''))
    ? tags
    : undefined;
}

/** The versions that the client would accept: a form's hidden field, or a JSON client's If-Match. */
function expectedVersions(): string[] | undefined {
  const { body, request } = currentController();
  const [sent, header] = [body[VERSION_FIELD], request.headers['if-match']];
  if (typeof sent === 'string' && sent) return [sent];
  if (header === undefined || header === '*') return undefined;
  const tags = entityTags(header);
  if (tags) return tags;
  throw new HttpError(400, 'If-Match takes the ETag as it was sent, with its quotes.');
}

/**
 * Optimistic locking: whether the record still has the version that the client sent. If the client
 * sent one, the write checks it again.
 */
export function guardVersion(record: AnyModel): boolean {
  const expected = record.isNew ? undefined : expectedVersions();
  stateOf(record).isGuarded = expected !== undefined;
  const version = expected ? versionOf(record) : '';
  // A proxy that compresses adds to the tag, as in "…-gzip". A client that was not sent the links or the rows has no version of them.
  return (
    expected?.some((tag) =>
      tag.startsWith(
        version +
          (tag.includes('.') ? linksVersionOf(record) : '') +
          (tag.includes('~') ? rowsVersionOf(record) : ''),
      ),
    ) ?? true
  );
}
