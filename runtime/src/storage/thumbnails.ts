import { log } from '../kernel/logging.ts';
import { SetupError } from '../kernel/settings.ts';
import { sourceOf, type UploadedFile } from './files.ts';

/** In pixels. Twice the size of a gallery's tile, for dense screens. */
const LONGEST_SIDE = 480;
const MOST_SECONDS = 30;

// What is used of sharp. Its own types would fail the type check of an app that has a copy of the
// runtime and no sharp.
interface Image {
  metadata(): Promise<{ format: string; width: number; height: number }>;
  autoOrient(): Image;
  resize(width: number, height: number, options: object): Image;
  timeout(options: { seconds: number }): Image;
  webp(): Image;
  toBuffer(): Promise<Buffer>;
}
type Sharp = (source: string | Buffer, options: object) => Image;
const PACKAGE: string = 'sharp';

async function loadSharp(): Promise<Sharp> {
  try {
    return (await import(PACKAGE)).default;
  } catch (cause) {
    throw new SetupError(
      'Thumbnails need the package sharp, which did not load. Add it to the app (npm install sharp), or give the field the option thumbnails: false.',
      { cause },
    );
  }
}

function unreadable(err: unknown): undefined {
  log().info({ err }, 'An uploaded image could not be read');
}

/** Reads only the image's header. Gives nothing if that is damaged. */
export async function pixelsOf(image: UploadedFile): Promise<number | undefined> {
  const sharp = await loadSharp();
  const header = await sharp(sourceOf(image), { limitInputPixels: false })
    .metadata()
    .catch(unreadable);
  // sharp reads more formats than we trust, and chooses among them by itself.
  const isAsDetected = image.contentType === `image/${header?.format.replace('heif', 'avif')}`;
  return header && isAsDetected ? header.width * header.height : undefined;
}

async function render(image: UploadedFile, maxPixels: number): Promise<Buffer | undefined> {
  if (((await pixelsOf(image)) ?? Infinity) > maxPixels) return undefined;
  const sharp = await loadSharp();
  // Many cameras write files that cause a warning. sharp copies no metadata unless it is asked to.
  return sharp(sourceOf(image), { limitInputPixels: maxPixels, failOn: 'error' })
    .autoOrient()
    .resize(LONGEST_SIDE, LONGEST_SIDE, { fit: 'inside', withoutEnlargement: true })
    .timeout({ seconds: MOST_SECONDS })
    .webp()
    .toBuffer()
    .catch(unreadable);
}

const rendered = new WeakMap<UploadedFile, Buffer>();

/**
 * A small, upright WebP of an image, or nothing if the image is damaged or too large. Validation
 * makes it, and the save stores that same one.
 */
export async function thumbnailOf(
  image: UploadedFile,
  maxPixels: number,
): Promise<Buffer | undefined> {
  const bytes = rendered.get(image) ?? (await render(image, maxPixels));
  if (bytes) rendered.set(image, bytes);
  return bytes;
}
