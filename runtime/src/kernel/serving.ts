// What every process that serves or waits for work has in common.
import { SetupError } from './settings.ts';

export interface Address {
  port: number;
  host: string;
}

/** Where PORT and HOST say to listen. */
export function listenAddress(): Address {
  const port = process.env.PORT || '3000';
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65_535)
    throw new SetupError(`PORT must be a number up to 65535, not "${port}".`);
  return { port: Number(port), host: process.env.HOST || 'localhost' };
}

export function cannotListen({ host, port }: Address, cause: Error): SetupError {
  return new SetupError(
    `Cannot listen on ${host}:${port} (${cause.message}). Set PORT or HOST to another.`,
  );
}

export function originOf({ host, port }: Address): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Resolves at SIGINT or SIGTERM. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    // The listeners stay, because npm passes a Ctrl-C on and so it arrives twice.
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve());
    // A SIGTERM for `npm start` ends the shell in between, and never gets here.
    const { ppid } = process;
    if (process.env.npm_lifecycle_event)
      setInterval(() => process.ppid !== ppid && resolve(), 200).unref();
  });
}
