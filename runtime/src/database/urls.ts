// Not by the URL class, which refuses the address of a Unix socket: postgresql://ann@/shop?host=/run/postgresql
const PARTS = /^([^/]*\/\/[^/?]*)\/?([^?]*)/;

/** The URL of another database on the same PostgreSQL server. */
export function withDatabase(url: string, rename: (name: string) => string): string {
  return url.replace(PARTS, (_match, server: string, name: string) => `${server}/${rename(name)}`);
}
