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

/**
 * The user and the context values of a request, as JSON that can be stored for work that runs later.
 *
 * @example
 * ```ts
 * const captured: CapturedContext = captureContext();
 * const stored = JSON.stringify(captured);
 * ```
 */
export interface CapturedContext {
  /** The model and the id of the user. A user that is not a record is stored whole, without a model. */
  user?: { model: string | undefined; id: unknown } | undefined;
  /** What the `store` function of each context value returned, by the value's name. */
  context?: Record<string, unknown> | undefined;
}

/** Runs `work` in a restored context. It resolves once the mail that `work` sent has been queued. */
export type ContextRunner = (work: () => unknown) => Promise<void>;

/**
 * Returns the current user, and each context value that has `store` and `load` functions, as JSON.
 * Pass the result to `restoreContext` to continue as that user later, possibly in another process.
 *
 * @example
 * ```ts
 * const message = JSON.stringify({ postId: 1, context: captureContext() });
 * ```
 */
export function captureContext(): CapturedContext {
  const stored = [...carriedValues].flatMap(([name, { get, store }]) => {
    if (get() === undefined) return [];
    const value = store(get());
    if (isDeepStrictEqual(JSON.parse(JSON.stringify([value])), [value])) return [[name, value]];
    throw new TypeError(
      `The context value "${name}" does not survive as JSON. Make its store function return an id or plain data.`,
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
    throw new RecordNotFound(
      `This work was to run as ${user.model} ${user.id}, who no longer exists.`,
    );
  return Object(record);
}

/**
 * Loads the user and the context values that `captureContext` stored, and returns a function that runs code with them,
 * outside the current request and transaction. It throws `RecordNotFound` if the user or a value no longer exists.
 * Once `signal` is aborted, every query in the restored context throws.
 *
 * @example
 * ```ts
 * const run = await restoreContext(captureContext());
 * await run(() => Post.create({ title: 'Written as the same user' }));
 * ```
 */
export async function restoreContext(
  captured: CapturedContext,
  signal: AbortSignal = new AbortController().signal,
): Promise<ContextRunner> {
  let restored: Scope = { signal, actingAs: { user: await afresh({}, () => userOf(captured)) } };
  for (const [name, each] of Object.entries(captured.context ?? {})) {
    if (!carriedValues.has(name)) await loadModels();
    const carried = carriedValues.get(name);
    // Running without it could mean running outside a tenant.
    if (!carried)
      throw new RecordNotFound(
        `This work needs the context value "${name}", which is not declared. Call contextValue() for it in a file that config/parts or a model imports.`,
      );
    restored = await afresh(restored, async () => carried.with(await carried.load(each), scope));
  }
  return async (work) => {
    await afresh(restored, work);
    await awaitedBy(signal);
  };
}
