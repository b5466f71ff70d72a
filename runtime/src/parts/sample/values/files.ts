import { crc32, deflateSync } from 'node:zlib';
import type { InputInfo } from '../../../extend.ts';
import { UploadedFile } from '../../../index.ts';
import { having, type Subject } from './subject.ts';

const [WIDTH, HEIGHT] = [240, 160];
const PICTURE = having(
  '(image|photo|picture|avatar|logo|cover|thumbnail|banner|icon|poster|screenshot)s?',
);

/** One empty page. */
const PDF = `%PDF-1.4
1 0 obj <</Type /Catalog /Pages 2 0 R>> endobj
2 0 obj <</Type /Pages /Kids [3 0 R] /Count 1>> endobj
3 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 595 842]>> endobj
trailer <</Root 1 0 R /Size 4>>
%%EOF
`;

function chunk(type: string, data: Buffer): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** A PNG that fades from one color at the top to another at the bottom. Each row has one entry of the palette. */
function gradient(subject: Subject): Buffer {
  const header = Buffer.from([0, 0, 0, WIDTH, 0, 0, 0, HEIGHT, 8, 3, 0, 0, 0]);
  const channels = [0, 1, 2].map(() => [subject.between(40, 230), subject.between(40, 230)]);
  const palette = Buffer.alloc(HEIGHT * 3);
  const rows = Buffer.alloc(HEIGHT * (WIDTH + 1));
  for (let y = 0; y < HEIGHT; y += 1) {
    for (const [index, [top = 0, bottom = 0]] of channels.entries())
      palette[y * 3 + index] = top + ((bottom - top) * y) / HEIGHT;
    // The first byte of a row names its filter, and 0 is none.
    rows.fill(y, y * (WIDTH + 1) + 1, (y + 1) * (WIDTH + 1));
  }
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    chunk('PLTE', palette),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** A picture if the field's types or names suggest one, and otherwise a PDF or a text file. */
function fileFor(subject: Subject, name: string, types?: readonly string[]): UploadedFile {
  const stem = `${name}-${subject.faker.string.numeric(4)}`;
  const isPicture = types
    ? types.includes('image') || types.includes('png')
    : PICTURE.test(name) || PICTURE.test(subject.noun);
  if (isPicture) return UploadedFile.of(`${stem}.png`, gradient(subject));
  if (types?.includes('pdf')) return UploadedFile.of(`${stem}.pdf`, PDF);
  const ending = !types || types.includes('txt') ? 'txt' : types.includes('csv') ? 'csv' : types[0];
  return UploadedFile.of(`${stem}.${ending}`, `${subject.faker.lorem.paragraphs(2, '\n\n')}\n`);
}

/** One file, or up to four for a list. */
export function filesFor(subject: Subject, { files }: InputInfo, name: string): unknown {
  const one = (): UploadedFile => fileFor(subject, name, files?.types);
  if (!files?.isList) return one();
  return Array.from({ length: subject.between(1, Math.min(4, files.maxFiles)) }, one);
}
