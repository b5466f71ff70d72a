import { loadModels } from '../boot.ts';
import { pendingMigrations } from '../database/schema/migrator.ts';
import { HttpError } from '../http/http_error.ts';
import { backgroundDone } from '../kernel/background.ts';
import { log } from '../kernel/logging.ts';
import { currentQueue } from '../kernel/queue.ts';
import { scriptCommand } from '../kernel/scripts.ts';
import { SetupError, settings, shutdownWait } from '../kernel/settings.ts';
import { smtpUrl } from '../mail/smtp.ts';
import { buildServer, loadRoutes } from '../server/server.ts';
import { store } from '../storage/choice.ts';

async function pendingMessage(): Promise<string | undefined> {
  const pending = await pendingMigrations();
  return pending.length > 0
    ? `The database is behind, with ${pending.join(', ')} still to run. Run: ${scriptCommand('db:migrate')}`
    : undefined;
}

function address(): { port: number; host: string } {
  const port = process.env.PORT || '3000';
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65_535)
    throw new SetupError(`PORT must be a number up to 65535, not "${port}".`);
  return { port: Number(port), host: process.env.HOST || 'localhost' };
}

function hasWorker(): boolean {
  const choice = process.env.JOBS || 'on';
  if (choice !== 'on' && choice !== 'off')
    throw new SetupError(`JOBS must be on or off, not "${choice}".`);
  return choice === 'on';
}

/** A job that was handed back must not go on beside its next try. */
async function leave(): Promise<never> {
  await Promise.race([backgroundDone(), new Promise((resolve) => setTimeout(resolve, 1000))]);
  process.exit();
}

function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    // The listeners stay, because npm passes a Ctrl-C on and so it arrives twice.
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve());
    // A SIGTERM for `npm start` ends the shell in between, and never gets here.
    const { ppid } = process;
    if (process.env.npm_lifecycle_event)
      setInterval(() => process.ppid !== ppid && resolve(), 200).unref();
  });
}

/** Serves until SIGINT or SIGTERM, then lets running requests finish. */
export async function serve(flags: readonly string[]): Promise<void> {
  let behind = await pendingMessage();
  // The development server waits for the migration instead, since nothing would restart it afterwards.
  if (behind && !flags.includes('--wait-for-migrations')) throw new SetupError(behind);
  await loadModels();
  // A mistake in these addresses is named now, and not at the first upload or mail.
  await store();
  smtpUrl();
  hasWorker();
  const graceMs = shutdownWait() * 1000;
  await currentQueue()?.check();
  const awaitMigrations = async (): Promise<void> => {
    behind &&= await pendingMessage();
    if (behind) throw new HttpError(503, behind);
  };
  if (behind) log().warn(behind);
  const server = await buildServer(await loadRoutes(), behind ? awaitMigrations : undefined);

  const { port, host } = address();
  const origin = await server.listen({ port, host }).catch((error: Error) => {
    throw new SetupError(
      `Cannot listen on ${host}:${port} (${error.message}). Set PORT or HOST to another.`,
    );
  });
  settings.localUrl = `http://${host.includes(':') ? `[${host}]` : host}:${new URL(origin).port || 80}`;
  const stopped = stopRequested();
  const worker = await (hasWorker() ? currentQueue()?.work() : undefined)?.catch(
    async (error: unknown) => {
      await server.close();
      throw error;
    },
  );
  log().info(`Listening on ${settings.localUrl}`);

  await stopped;
  log().info('Shutting down');
  const jobsEnded = worker?.stop();
  const sweep = setInterval(() => server.server.closeIdleConnections(), 100);
  const deadline = setTimeout(() => server.server.closeAllConnections(), graceMs);
  await server.close();
  clearInterval(sweep);
  clearTimeout(deadline);
  if ((await jobsEnded) === false) await leave();
}

/** A worker alone, until SIGINT or SIGTERM. */
export async function work(): Promise<void> {
  const queue = currentQueue();
  if (!queue)
    throw new SetupError('The app has no queue. The first job brings it: bin/generate job NAME');
  const behind = await pendingMessage();
  if (behind) throw new SetupError(behind);
  smtpUrl();
  await queue.check();
  const stopped = stopRequested();
  const worker = await queue.work();
  log().info('Waiting for jobs');
  await stopped;
  log().info('Shutting down');
  if (!(await worker.stop())) await leave();
}
