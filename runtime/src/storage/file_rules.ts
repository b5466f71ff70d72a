import { translate } from '../kernel/language/messages.ts';
import { formatList } from '../kernel/language/wording.ts';
import { SetupError } from '../kernel/settings.ts';
import { formatSize } from '../kernel/text/words.ts';
import { HEAD_BYTES, hasType } from './file_types.ts';
import type { UploadedFile } from './files.ts';
import { pixelsOf, thumbnailOf } from './thumbnails.ts';

/** The most files that one request can carry, and that one field can hold. */
export const MOST_FILES = 500;
const USUAL_FILES = 100;
const USUAL_PIXELS = 64_000_000;

/** The options of both `attachment` and `attachments`. */
export interface FileOptions {
  /**
   * The types of file to accept, by their usual endings, as in `['pdf', 'csv']`. `'image'` stands
   * for PNG, JPEG, GIF, WebP and AVIF. Images, PDFs, ZIP files and office documents must also start
   * with the right bytes. The default is any type.
   */
  types?: readonly string[];
  /** The largest size of one file, in bytes. */
  maxSize?: number;
  /**
   * Whether images get a thumbnail, which needs the package sharp. The default is true for
   * `attachments`, and false for `attachment`.
   */
  thumbnails?: boolean;
  /** With thumbnails, the most pixels that an image may have. The default is 64 million. */
  maxPixels?: number;
}

/** What a field of files accepts: its options, with their defaults. */
export interface FileRules {
  /** Whether the field is an `attachments`, whose value is a list. */
  readonly isList: boolean;
  readonly types: readonly string[] | undefined;
  readonly maxSize: number | undefined;
  readonly maxFiles: number;
  readonly thumbnails: boolean;
  readonly maxPixels: number;
}

export function fileRules(
  isList: boolean,
  options: FileOptions & { maxFiles?: number },
): FileRules {
  const { types, maxSize, thumbnails = isList, maxPixels = USUAL_PIXELS } = options;
  const { maxFiles = isList ? USUAL_FILES : 1 } = options;
  const refuse = (problem: string): never => {
    throw new SetupError(`In ${isList ? 'attachments' : 'attachment'}(), ${problem}.`);
  };
  const isEnding = (type: string): boolean => /^[a-z\d]+$/.test(type);
  if (types !== undefined && !(Array.isArray(types) && types.length > 0 && types.every(isEnding)))
    refuse(
      "types takes a list of endings in lower case and without the dot, or 'image', as in ['image', 'pdf']",
    );
  for (const [name, limit] of Object.entries({ maxSize, maxFiles, maxPixels }))
    if (limit !== undefined && !(Number.isSafeInteger(limit) && limit > 0))
      refuse(`${name} must be a whole number above 0`);
  if (maxFiles > MOST_FILES)
    refuse(`maxFiles can be at most ${MOST_FILES}. For more, give each file a record of its own`);
  if (options.maxPixels && !thumbnails) refuse('maxPixels needs thumbnails: true');
  return { isList, types, maxSize, maxFiles, thumbnails, maxPixels };
}

/** As in "PNG, PDF or CSV". */
export function typesInWords(types: readonly string[]): string {
  return formatList(
    types.flatMap((type) =>
      type === 'image' ? ['PNG', 'JPEG', 'GIF', 'WebP', 'AVIF'] : type.toUpperCase(),
    ),
    'or',
  );
}

async function headOf(upload: UploadedFile): Promise<Buffer> {
  return Buffer.concat(await (await upload.open({ start: 0, end: HEAD_BYTES - 1 })).toArray());
}

function damaged({ name }: UploadedFile): string {
  return translate('“{name}”, which is a damaged image', { name });
}

/** Why a field does not take this file, as far as its first bytes tell. It follows "cannot take". */
export async function quickObjection(
  upload: UploadedFile,
  { types, maxSize = Infinity, thumbnails, maxPixels }: FileRules,
): Promise<string | undefined> {
  const { name } = upload;
  if (types && !hasType(types, name, await headOf(upload)))
    return translate('“{name}”, which is not of the type {types}', {
      name,
      types: typesInWords(types),
    });
  if (upload.size > maxSize)
    return translate('“{name}”, which is larger than {size}', { name, size: formatSize(maxSize) });
  if (!thumbnails || !upload.isImage) return undefined;
  const pixels = await pixelsOf(upload);
  if (pixels === undefined) return damaged(upload);
  return pixels > maxPixels
    ? translate('“{name}”, which has more than {count, number} pixels', { name, count: maxPixels })
    : undefined;
}

/** The same for what shows only when the whole of an image is decoded. */
export async function slowObjection(
  upload: UploadedFile,
  { thumbnails, maxPixels }: FileRules,
): Promise<string | undefined> {
  const isSound = !thumbnails || !upload.isImage || (await thumbnailOf(upload, maxPixels));
  return isSound ? undefined : damaged(upload);
}
