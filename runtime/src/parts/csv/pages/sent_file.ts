import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { type Row, translate } from '../../../extend.ts';
import { UploadedFile } from '../../../index.ts';
import { FileProblem } from '../reading/decoding.ts';

// A page that asks a question about a file carries that file along in a hidden field, compressed. So the
// user need not choose it again, any instance of the app can take the answer, and nothing is left to clean up.

const LARGEST_CARRIED = 8 * 2 ** 20;
const ROOM_FOR_OTHER_FIELDS = 2 ** 14;

/** The file of an import. It is not in memory until it is read. */
export interface SentFile {
  name: string;
  size: number;
  read(): Promise<Buffer>;
}

/** The hidden fields that hold a file. */
export interface CarriedFile {
  file_name: string;
  file_content: string;
}

async function readUpload(file: UploadedFile): Promise<Buffer> {
  const bytes = Buffer.alloc(file.size);
  let length = 0;
  for await (const chunk of await file.open()) length += chunk.copy(bytes, length);
  return bytes;
}

/** A file that was chosen comes before one that the page has carried. */
export function sentFileIn(
  { file, file_name, file_content }: Row,
  maxBytes: number,
): SentFile | undefined {
  if (file instanceof UploadedFile)
    return { name: file.name, size: file.size, read: () => readUpload(file) };
  if (typeof file_name !== 'string' || typeof file_content !== 'string') return undefined;
  const packed = Buffer.from(file_content, 'base64url');
  // gzip ends with the size of what it holds, and unpacking is held to that.
  const declared = packed.length > 4 ? packed.readUInt32LE(packed.length - 4) : 0;
  const size = Math.min(declared, maxBytes, LARGEST_CARRIED);
  const read = (): Promise<Buffer> =>
    promisify(gunzip)(packed, { maxOutputLength: Math.max(1, size) }).catch(() => {
      throw new FileProblem(translate('The file did not arrive whole. Choose it again.'));
    });
  return { name: file_name, size, read };
}

/** Gives nothing for a file that is too large for a form's field. */
export async function carried(file: SentFile, bodyLimit: number): Promise<CarriedFile | undefined> {
  if (file.size > LARGEST_CARRIED) return undefined;
  const file_content = (await promisify(gzip)(await file.read())).toString('base64url');
  const fits = file_content.length + ROOM_FOR_OTHER_FIELDS <= bodyLimit;
  return fits ? { file_name: file.name, file_content } : undefined;
}
