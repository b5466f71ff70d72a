function field(error: unknown, name: string): string {
  return error instanceof Error ? String(Reflect.get(error, name) ?? '') : '';
}

/** The columns of the unique index that refused a write, if that is what `error` is. */
export function uniqueViolation(error: unknown): string[] | undefined {
  const columns =
    field(error, 'code') === '23505'
      ? /\((.+?)\)=/.exec(field(error, 'detail'))?.[1]
      : /UNIQUE constraint failed: (.+)/.exec(field(error, 'message'))?.[1];
  return columns?.split(', ').map((column) => column.replace(/^.*\.|"/g, ''));
}

export function isForeignKeyViolation(error: unknown): boolean {
  return (
    field(error, 'code') === '23503' ||
    field(error, 'message').includes('FOREIGN KEY constraint failed')
  );
}
