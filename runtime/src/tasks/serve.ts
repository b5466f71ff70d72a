import { loadModels } from '../boot.ts';
import { pendingMigrations } from '../database/schema/migrator.ts';
import { SWEEP_EVERY, sweepForms } from '../http/forms/sweeping.ts';
import { HttpError } from '../http/http_error.ts';
import type { Service } from '../kernel/lifecycle.ts';
import { log } from '../kernel/logging.ts';
import { scriptCommand } from '../kernel/scripts.ts';
import { listenAddress, originOf, stopRequested } from '../kernel/serving.ts';
import { environment, SetupError, settings, shutdownWait } from '../kernel/settings.ts';
import { smtpUrl } from '../mail/smtp.ts';
import { assertRemovedStayHidden } from '../model/access/removals.ts';
import { leave, RunningApp, stopAll } from './running_app.ts';

async function pendingMessage(): Promise<string | undefined> {
  const pending = await pendingMigrations();
  return pending.length > 0
    ? `The database is behind, with ${pending.join(', ')} still to run. Run: ${scriptCommand('db:migrate')}`
    : undefined;
}

async function assertMigrated(): Promise<void> {
  const behind = await pendingMessage();
  if (behind) throw new SetupError(behind);
}

/** Refuses each request until the pending migrations have run. Development has a check and a page of its own. */
export async function migrationGate(): Promise<(() => Promise<void>) | undefined> {
  let behind = await pendingMessage();
  if (!behind) return undefined;
  log().warn(behind);
  if (environment() === 'development') return undefined;
  return async () => {
    behind &&= await pendingMessage();
    if (behind) throw new HttpError(503, behind);
  };
}

/** Serves until SIGINT or SIGTERM, then lets running requests finish. */
export async function serve(flags: readonly string[]): Promise<void> {
  const waits = flags.includes('--wait-for-migrations');
  if (!waits) await assertMigrated();
  await assertRemovedStayHidden(loadModels);
  const app = await RunningApp.prepare(waits ? await migrationGate() : undefined);
  const address = listenAddress();
  settings.localUrl = originOf({ ...address, port: await app.listen(address) });
  const stopped = stopRequested();
  await app.startServices().catch(async (error: unknown) => {
    await app.stop();
    throw error;
  });
  log().info(`Listening on ${settings.localUrl}`);

  sweepForms();
  const sweeping = setInterval(sweepForms, SWEEP_EVERY);

  await stopped;
  clearInterval(sweeping);
  log().info('Shutting down');
  if (!(await app.stop())) await leave();
}

/** Runs a part's service without the web server, until SIGINT or SIGTERM. */
export async function runAlone(service: Service): Promise<void> {
  await assertMigrated();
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
