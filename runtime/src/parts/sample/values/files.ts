import { crc32, deflateSync } from 'node:zlib';
import { UploadedFile } from '../../../index.ts';
import { having, type Subject } from './subject.ts';

const [WIDTH, HEIGHT] = [240, 160];
const PICTURE = having(
  '(image|photo|picture|avatar|logo|cover|thumbnail|banner|icon|poster|screenshot)s?',
);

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

/** A picture if the name of the field or of the model suggests one, and otherwise a text file. */
export function fileFor(subject: Subject, name: string): UploadedFile {
  const stem = `${name}-${subject.faker.string.numeric(4)}`;
  return PICTURE.test(name) || PICTURE.test(subject.noun)
    ? UploadedFile.of(`${stem}.png`, gradient(subject))
    : UploadedFile.of(`${stem}.txt`, `${subject.faker.lorem.paragraphs(2, '\n\n')}\n`);
}
