import { loadModels, shutdown } from '../boot.ts';
import { pendingMigrations } from '../database/schema/migrator.ts';
import { HttpError } from '../http/http_error.ts';
import { partServices, type RunningService, type Service } from '../kernel/lifecycle.ts';
import { log } from '../kernel/logging.ts';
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

async function stopAll(running: readonly RunningService[]): Promise<boolean> {
  const results = running.map(async (service) => {
    try {
      return await service.stop();
    } catch (err) {
      log().error({ err }, 'A service failed to stop');
      process.exitCode = 1;
      return false;
    }
  });
  return !(await Promise.all(results)).includes(false);
}

/** Code that a service could not stop must not go on, since another instance may take over its work. */
async function leave(): Promise<never> {
  await Promise.race([shutdown(), new Promise((resolve) => setTimeout(resolve, 1000))]);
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
  const services = [...partServices().values()];
  const beside = { isAlone: false, shutdownMs: shutdownWait() * 1000 };
  for (const service of services) await service.check?.(beside);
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
  const running: RunningService[] = [];
  try {
    for (const service of services) {
      const started = await service.start(beside);
      if (started) running.push(started);
    }
  } catch (error) {
    await Promise.all([server.close(), stopAll(running)]);
    throw error;
  }
  log().info(`Listening on ${settings.localUrl}`);

  await stopped;
  log().info('Shutting down');
  const servicesEnded = stopAll(running);
  const sweep = setInterval(() => server.server.closeIdleConnections(), 100);
  const deadline = setTimeout(() => server.server.closeAllConnections(), beside.shutdownMs);
  await server.close();
  clearInterval(sweep);
  clearTimeout(deadline);
  if (!(await servicesEnded)) await leave();
}

/** Runs a part's service without the web server, until SIGINT or SIGTERM. */
export async function runAlone(service: Service): Promise<void> {
  const behind = await pendingMessage();
  if (behind) throw new SetupError(behind);
  await loadModels();
  smtpUrl();
  const alone = { isAlone: true, shutdownMs: shutdownWait() * 1000 };
  await service.check?.(alone);
  const stopped = stopRequested();
  const running = await service.start(alone);
  if (!running) return;
  // A service may wait with nothing that keeps Node running.
  const keepAlive = setInterval(() => {}, 60_000);
  await stopped;
  log().info('Shutting down');
  if (!(await stopAll([running]))) await leave();
  clearInterval(keepAlive);
}
