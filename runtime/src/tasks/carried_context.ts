import { isDeepStrictEqual } from 'node:util';
import { loadModels } from '../boot.ts';
import { currentUser, unrestricted } from '../kernel/actor.ts';
import { awaitedBy } from '../kernel/background.ts';
import { carriedValues } from '../kernel/context.ts';
import { codeVersion } from '../kernel/imports/reloaded_code.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { type Actor, afresh, type Scope, scope } from '../kernel/scope.ts';
import { isModelClass } from '../model/definition.ts';
import { type AnyModel, Model } from '../model/model.ts';
import { Query } from '../model/query/query.ts';

/** The context of a request as JSON, for work that runs later. */
export interface CapturedContext {
  /** A record of this model, or with no model, the user itself. */
  user?: { model: string | undefined; id: unknown } | undefined;
  /** What each carried value's `store` gave, by its name. */
  context?: Record<string, unknown> | undefined;
}

/** Runs `work` in a restored context. It resolves once the mail that `work` sent has been queued. */
export type ContextRunner = (work: () => unknown) => Promise<void>;

/** The current user, and the context values that are declared to be carried. */
export function captureContext(): CapturedContext {
  const stored = [...carriedValues].flatMap(([name, { get, store }]) => {
    if (get() === undefined) return [];
    const value = store(get());
    if (isDeepStrictEqual(JSON.parse(JSON.stringify([value])), [value])) return [[name, value]];
    throw new TypeError(
      `The context value "${name}" does not survive as JSON. Have its store give an id or plain data.`,
    );
  });
  const user: { id: unknown } | undefined = currentUser();
  return {
    user:
      user instanceof Model
        ? { model: user.constructor.name, id: user.id }
        : user && { ...user, model: undefined },
    context: stored.length > 0 ? Object.fromEntries(stored) : undefined,
  };
}

let loaded: { version: number; models: Record<string, unknown> } | undefined;

/** The user as they are now, and not as they were when the context was captured. */
async function userOf({ user }: CapturedContext): Promise<Actor | undefined> {
  if (!user?.model) return user && Object(user);
  if (loaded?.version !== codeVersion() || !loaded.models[user.model])
    loaded = { version: codeVersion(), models: await loadModels() };
  const model = loaded.models[user.model];
  const record =
    isModelClass<AnyModel>(model) &&
    (await unrestricted(() => new Query(model).where({ id: user.id }).first()));
  if (!record)
    throw new RecordNotFound(`It acts as ${user.model} ${user.id}, who no longer exists.`);
  return Object(record);
}

/**
 * Loads the user and the values again, outside the current request and transaction. It throws RecordNotFound if one
 * of them is gone. Once `signal` has fired, every query in the restored context throws.
 */
export async function restoreContext(
  captured: CapturedContext,
  signal: AbortSignal = new AbortController().signal,
): Promise<ContextRunner> {
  let restored: Scope = { signal, actingAs: { user: await afresh({}, () => userOf(captured)) } };
  for (const [name, each] of Object.entries(captured.context ?? {})) {
    const carried = carriedValues.get(name);
    // Running without it could mean running outside a tenant.
    if (!carried)
      throw new RecordNotFound(
        `It carries the context value "${name}", which is not declared. Declare it in a file that config/parts or a model imports.`,
      );
    restored = await afresh(restored, async () => carried.with(await carried.load(each), scope));
  }
  return async (work) => {
    await afresh(restored, work);
    await awaitedBy(signal);
  };
}
