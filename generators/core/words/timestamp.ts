function format(time: number): string {
  return new Date(time).toISOString().replace(/\D/g, '').slice(0, 14);
}

/** The UTC time as `YYYYMMDDHHMMSS`, moved above every timestamp that starts one of `fileNames`. */
export function nextTimestamp(fileNames: readonly string[]): string {
  const now = format(Date.now());
  const newest =
    fileNames
      .map((name) => /^\d{14}/.exec(name)?.[0] ?? '')
      .sort()
      .at(-1) ?? '';
  if (newest < now) return now;
  const time = Date.parse(newest.replace(/^(.{4})(..)(..)(..)(..)(..)$/, '$1-$2-$3T$4:$5:$6Z'));
  return Number.isNaN(time) ? String(Number(newest) + 1) : format(time + 1000);
}
