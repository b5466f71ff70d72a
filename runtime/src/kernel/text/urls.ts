import { settings } from '../settings.ts';

const MOST_DECODINGS = 5;

/**
 * Returns the absolute URL of a path, for links in emails. It starts with `APP_URL`, or the local
 * server's address if that is not set. It never uses the request's Host header, because a client
 * can forge that.
 *
 * @example
 * ```ts
 * const link = appUrl(`/posts/${post.id}`);
 * ```
 */
export function appUrl(path: string): string {
  return (process.env.APP_URL || settings.localUrl).replace(/\/+$/, '') + path;
}

/**
 * Returns the value if it is a path inside this app, and otherwise `undefined`. Use it before you
 * redirect to a path from a request, to prevent an open redirect. It also rejects tricks that rely
 * on URL decoding.
 *
 * @example
 * ```ts
 * localPath('/posts?page=2'); // '/posts?page=2'
 * localPath('//elsewhere.example'); // undefined
 * ```
 */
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
