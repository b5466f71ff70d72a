import { isUtf8 } from 'node:buffer';
import { Refusal } from '../words/refusal.ts';

export function isText(content: Buffer): boolean {
  return isUtf8(content) && !content.includes(0);
}

/** Drops what git and editors change on their own: a byte-order mark, and CRLF. */
export function plainText(content: Buffer): string {
  return content
    .toString()
    .replace(/^\uFEFF/, '')
    .replaceAll('\r\n', '\n');
}

export function sameContent(a: Buffer, b: Buffer): boolean {
  return a.equals(b) || (isText(a) && isText(b) && plainText(a) === plainText(b));
}

/** An encoding that gives back every byte of `content`, also when it is in a legacy code page. */
export function losslessEncoding(content: Buffer): BufferEncoding {
  return isUtf8(content) ? 'utf8' : 'latin1';
}

/** Node, npm and TypeScript's loaders cannot read it either, so it is named and not converted. */
export function assertNotUtf16(path: string, content: Buffer | undefined): void {
  if (content && /^(fffe|feff|00(?!00)|(?!00)..00)/.test(content.toString('hex', 0, 2)))
    throw new Refusal(`${path} is saved as UTF-16. Save it as UTF-8, and run again.`);
}
