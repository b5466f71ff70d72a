import { z } from 'zod';
import { importModule, listModules, restoreContext } from '../../extend.ts';
import { RecordNotFound, SetupError } from '../../index.ts';
import type { Payload } from './engine.ts';
import { isJobClass, type JobClass, PermanentFailure } from './job.ts';
import { DeliverMail } from './mail.ts';

/** The app's jobs, by name. */
export type Classes = ReadonlyMap<string, JobClass>;

/** What each file in app/jobs exports. */
export async function loadJobFiles(): Promise<Record<string, unknown>[]> {
  const files: Record<string, unknown>[] = [];
  for (const name of listModules('app/jobs')) files.push(await importModule(`app/jobs/${name}`));
  return files;
}

export async function loadJobs(): Promise<Classes> {
  const found: unknown[] = [DeliverMail, ...(await loadJobFiles()).flatMap(Object.values)];
  const jobs = new Map<string, JobClass>();
  for (const Class of found.filter(isJobClass)) {
    if ((jobs.get(Class.name) ?? Class) !== Class)
      throw new SetupError(`app/jobs has two classes named ${Class.name}. Rename one.`);
    jobs.set(Class.name, Class);
  }
  return jobs;
}

/** One try of a job, in the context that it was enqueued in. */
export async function performJob(
  payload: Payload,
  classes: Classes,
  signal: AbortSignal,
  attempt: number,
): Promise<void> {
  const Class = classes.get(payload.name);
  if (!Class)
    throw new PermanentFailure(
      `No file in app/jobs exports the class ${payload.name}. Bring it back and retry the job, or discard it.`,
    );
  const args = Class.settings.args.safeParse(payload.args);
  if (!args.success)
    throw new PermanentFailure(
      `The stored arguments no longer fit ${payload.name}. Change its args schema to accept them and retry the job, or discard it:\n${z.prettifyError(args.error)}`,
    );
  const run = await restoreContext(payload, signal).catch((error: unknown) => {
    throw error instanceof RecordNotFound ? new PermanentFailure(error.message) : error;
  });
  await run(() => new Class(args.data, signal, attempt).perform());
}
