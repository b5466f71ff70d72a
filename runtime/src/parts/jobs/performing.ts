import { z } from 'zod';
import { loadModels } from '../../boot.ts';
import { unrestricted } from '../../kernel/actor.ts';
import { awaitedBy } from '../../kernel/background.ts';
import { type Actor, afresh } from '../../kernel/scope.ts';
import { importModule, listModules, SetupError } from '../../kernel/settings.ts';
import { isModelClass } from '../../model/definition.ts';
import type { AnyModel } from '../../model/model.ts';
import { Query } from '../../model/query/query.ts';
import type { Payload } from './engine.ts';
import { isJobClass, type JobClass, PermanentFailure } from './job.ts';
import { DeliverMail } from './mail.ts';

/** The app's classes, by name. */
export interface Classes {
  jobs: ReadonlyMap<string, JobClass>;
  models: Record<string, unknown>;
}

export async function loadClasses(): Promise<Classes> {
  const models = await loadModels();
  const found: unknown[] = [DeliverMail];
  for (const name of listModules('app/jobs'))
    found.push(...Object.values(await importModule(`app/jobs/${name}`)));
  const jobs = new Map<string, JobClass>();
  for (const Class of found.filter(isJobClass)) {
    if ((jobs.get(Class.name) ?? Class) !== Class)
      throw new SetupError(`app/jobs has two classes named ${Class.name}. Rename one.`);
    jobs.set(Class.name, Class);
  }
  return { jobs, models };
}

/** As they are now, and not as they were when they enqueued it. */
async function userOf({ user }: Payload, { models }: Classes): Promise<Actor | undefined> {
  if (!user?.model) return user && Object(user);
  const model = models[user.model];
  const record =
    isModelClass<AnyModel>(model) &&
    (await unrestricted(() => new Query(model).where({ id: user.id }).first()));
  if (!record)
    throw new PermanentFailure(`It acts as ${user.model} ${user.id}, who no longer exists.`);
  return Object(record);
}

/** One try of a job, in a scope of its own. */
export function performJob(
  payload: Payload,
  classes: Classes,
  signal: AbortSignal,
  attempt: number,
): Promise<void> {
  return afresh({}, async () => {
    const Class = classes.jobs.get(payload.name);
    if (!Class)
      throw new PermanentFailure(
        `No file in app/jobs exports the class ${payload.name}. Bring it back and retry the job, or discard it.`,
      );
    const args = Class.settings.args.safeParse(payload.args);
    if (!args.success)
      throw new PermanentFailure(
        `Its arguments no longer fit ${payload.name}:\n${z.prettifyError(args.error)}`,
      );
    const user = payload.user && (await userOf(payload, classes));
    await afresh({ signal, actingAs: { user } }, () =>
      new Class(args.data, signal, attempt).perform(),
    );
    await awaitedBy(signal);
  });
}
