import pino, { type DestinationStream } from 'pino';

const GATHER_MS = 20;
const MOST_GATHERED = 8192;

/**
 * Standard output, for a server's log. Each write wakes another thread, which is slow beside a small page.
 * So a line goes out at once, and those that follow it closely go out together.
 */
export function gatheredOutput(): DestinationStream & { flushSync?(): void } {
  // A process manager such as PM2 takes the log by replacing this method.
  if (Object.hasOwn(process.stdout, 'write')) return process.stdout;
  const output = pino.destination({ sync: false });
  let gathered = '';
  let isGathering = false;

  function pass(): void {
    if (gathered) output.write(gathered);
    gathered = '';
  }

  function passAndWait(): void {
    isGathering = gathered !== '';
    pass();
    if (isGathering) setTimeout(passAndWait, GATHER_MS);
  }

  // Before pino's own listener, which writes out what it has been given.
  process.prependListener('exit', pass);
  return {
    write(line) {
      gathered += line;
      if (!isGathering) passAndWait();
      else if (gathered.length > MOST_GATHERED) pass();
    },
    flushSync() {
      pass();
      output.flushSync();
    },
  };
}
