// What kind of file something is, by its first bytes. What a client calls a file is never believed.

export const UNKNOWN_TYPE = 'application/octet-stream';
/** How many bytes tell the kinds apart. */
export const HEAD_BYTES = 12;

/** These cannot hold a script, as SVG can. Each pattern is for the first bytes, in hexadecimal. */
const IMAGES = new Map([
  ['png', /^89504e470d0a1a0a/],
  ['jpeg', /^ffd8ff/],
  ['gif', /^474946383[79]61/],
  ['webp', /^52494646.{8}57454250/],
  // Without the zeros, it could be the start of an SVG file: <!--ftypavif
  ['avif', /^0000.{4}6674797061766966/],
]);
const ZIP = /^504b0(304|506)/;
const SIGNATURES = new Map([
  ...IMAGES,
  ['pdf', /^255044462d/],
  ...['zip', 'docx', 'xlsx', 'pptx', 'odt', 'ods', 'odp'].map((type) => [type, ZIP] as const),
]);
const JPEG_ENDINGS = ['jpg', 'jpeg', 'jfif'];

function startsAs(type: string, head: Buffer): boolean | undefined {
  return SIGNATURES.get(type)?.test(head.toString('hex', 0, HEAD_BYTES));
}

export function contentTypeOf(head: Buffer): string {
  const image = [...IMAGES.keys()].find((type) => startsAs(type, head));
  return image ? `image/${image}` : UNKNOWN_TYPE;
}

const usual = (ending: string): string => (JPEG_ENDINGS.includes(ending) ? 'jpeg' : ending);

function expanded(types: readonly string[]): string[] {
  return types.flatMap((type) => (type === 'image' ? [...IMAGES.keys()] : usual(type)));
}

/** The endings that the names of such files have, without the dot. */
export function endingsOf(types: readonly string[]): string[] {
  return [...new Set(expanded(types).flatMap((type) => (type === 'jpeg' ? JPEG_ENDINGS : type)))];
}

/**
 * Whether a file is of one of these types. Its content decides where that can tell. Its name has to
 * fit too, because that decides which program opens a download.
 */
export function hasType(types: readonly string[], name: string, head: Buffer): boolean {
  const ending = usual(/\.([^.]*)$/.exec(name)?.[1]?.toLowerCase() ?? '');
  return expanded(types).some((type) => {
    const fits = startsAs(type, head);
    if (fits === undefined || SIGNATURES.get(type) === ZIP)
      return ending === type && fits !== false;
    // Images from the web often have the ending of another format.
    return fits && (ending === type || ending === '' || (IMAGES.has(type) && IMAGES.has(ending)));
  });
}
