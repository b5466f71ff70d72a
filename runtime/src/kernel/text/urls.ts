import { settings } from '../settings.ts';

const MOST_DECODINGS = 5;

/** A full URL, for mail. It never comes from a request's Host header, which the client chooses. */
export function appUrl(path: string): string {
  return (process.env.APP_URL || settings.localUrl).replace(/\/+$/, '') + path;
}

/** The value, if a redirect to it stays in this app, however often something on the way decodes it. */
export function localPath(value: unknown): string | undefined {
  if (typeof value !== 'string' || !value.startsWith('/') || value.length > 2000) return undefined;
  const decode = (text: string): string =>
    text.replace(/%([\da-f]{2})/gi, (_match, hex: string) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    );
  let path = value.replace(/[?#].*/s, '');
  for (let round = 0; round < MOST_DECODINGS; round += 1) path = decode(path);
  if (decode(path) !== path) return undefined;
  // Browsers read a backslash as a slash, and skip tabs and line breaks.
  const isPlain = !/\p{Cc}/u.test(value) && !/\/\/|[\\\t\r\n]/.test(path);
  return isPlain ? value : undefined;
}
