import { unrestricted } from '../../kernel/actor.ts';
import { humanize } from '../../kernel/text.ts';
import { SecurityViolation } from '../../model/access/field_checks.ts';
import { ValidationError } from '../../model/errors.ts';
import type { AnyModel } from '../../model/model.ts';
import { Query } from '../../model/query/query.ts';
import { attemptAll } from '../../model/write/destroy_order.ts';
import { attempt, type Refusal, requestTo } from '../../scaffold/delegation.ts';
import type { Scaffolding } from '../../scaffold/scaffolding.ts';
import type { BulkAction } from './actions.ts';

const BATCH = 100;

/** One record has stopped the action, and so the transaction. */
export class Stopped extends Error {
  readonly status: number;

  constructor(record: AnyModel, { status, messages }: Refusal) {
    const reasons = Object.entries(messages).flatMap(([field, texts]) =>
      texts.map((text) => (field === 'base' ? text : `${humanize(field)} ${text}`)),
    );
    super(`Nothing was changed, because of “${record}”: ${reasons.join('. ').replace(/\.$/, '')}.`);
    this.status = status;
  }
}

/** An `update` of the app's own is asked first, with nothing to change, since it may refuse the record. */
function runOn(
  scaffold: Scaffolding,
  { counts, run }: BulkAction,
  listed: AnyModel,
): Promise<Refusal | undefined> {
  const inner = requestTo(scaffold, counts, listed, {});
  return attempt(scaffold, inner, async (runOwn) => {
    const refusal = !run || scaffold.replaces('update') ? await runOwn() : undefined;
    if (!run || refusal) return refusal;
    // As it is now: the action on an earlier record may have changed it.
    const record = await scaffold.query().find(listed.id);
    if (!record.isWritable()) throw new SecurityViolation('write', record.constructor.name);
    await run(record);
    // So that a `save()` which gave false is not taken for a success.
    if (!record.errors.isEmpty) throw new ValidationError(record.errors);
    return undefined;
  });
}

/** They include one that an earlier record's action has hidden, which then stops it all. */
async function* batchesWith(
  scaffold: Scaffolding,
  ids: readonly unknown[],
): AsyncGenerator<AnyModel[]> {
  for (let start = 0; start < ids.length; start += BATCH)
    yield await unrestricted(() =>
      new Query(scaffold.options.model).where({ id: ids.slice(start, start + BATCH) }).all(),
    );
}

/** Runs in the caller's transaction. Throws Stopped. */
export async function runOnAll(
  scaffold: Scaffolding,
  action: BulkAction,
  ids: readonly unknown[],
): Promise<void> {
  const isGone = ({ id }: AnyModel): Promise<boolean> =>
    unrestricted(async () => !(await new Query(scaffold.options.model).where({ id }).exists()));
  const take = async (record: AnyModel): Promise<Stopped | undefined> => {
    const refusal = await runOn(scaffold, action, record);
    if (!refusal || (refusal.status === 404 && (await isGone(record)))) return undefined;
    if (refusal.status !== 409 || action.run) throw new Stopped(record, refusal);
    return new Stopped(record, refusal);
  };
  await attemptAll(batchesWith(scaffold, ids), take);
}
