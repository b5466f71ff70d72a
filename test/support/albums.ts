import { crc32 } from 'node:zlib';
import sharp from 'sharp';
import { UploadedFile } from '#railsish';

export const text = (name) => UploadedFile.of(name, `This is ${name}`);

/** A picture that is red on the left and blue on the right. */
export function picture(width = 60, height = 40) {
  const halves = Buffer.from([255, 0, 0, 0, 0, 255]);
  return sharp(halves, { raw: { width: 2, height: 1, channels: 3 } }).resize(width, height, {
    fit: 'fill',
    kernel: 'nearest',
  });
}

/** A small PNG whose header claims this size. */
export async function claiming(width, height) {
  const png = await picture().png().toBuffer();
  png.writeUInt32BE(width, 16);
  png.writeUInt32BE(height, 20);
  png.writeUInt32BE(crc32(png.subarray(12, 29)), 29);
  return png;
}
