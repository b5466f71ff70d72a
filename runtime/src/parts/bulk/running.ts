import {
  type ActionResult,
  describeModel,
  fullMessage,
  inDestroyOrder,
  performAction,
  type Refusal,
  type Scaffolding,
  translate,
} from '../../extend.ts';
import { type AnyModel, SecurityViolation, unrestricted, ValidationError } from '../../index.ts';
import type { BulkAction } from './actions.ts';

const BATCH = 100;

/** One record has stopped the action, and so the transaction. */
export class Stopped extends Error {
  readonly status: number;

  constructor(record: AnyModel, { status, errors }: Refusal) {
    const reasons = Object.entries(errors).flatMap(([field, texts]) =>
      texts.map((text) => fullMessage(record, field, text)),
    );
    super(
      translate('Nothing was changed, because of “{record}”: {reasons}.', {
        record,
        reasons: reasons.join('. ').replace(/\.$/, ''),
      }),
    );
    this.status = status;
  }
}

/**
 * If the app has its own `update`, that runs first with no changes, because it may reject the
 * record.
 */
function runOn(
  scaffold: Scaffolding,
  { counts, run }: BulkAction,
  listed: AnyModel,
): Promise<ActionResult> {
  return performAction(scaffold, counts, { record: listed, input: {} }, async (allowed) => {
    const asked: ActionResult =
      !run || scaffold.replaces('update') ? await allowed.run() : { ok: true };
    if (!run || !asked.ok) return asked;
    // As it is now: the action on an earlier record may have changed it.
    const record = await scaffold.query().find(listed.id);
    if (!record.isWritable()) throw new SecurityViolation('write', record.constructor.name);
    await run(record);
    // So that a `save()` which gave false is not taken for a success.
    if (!record.errors.isEmpty) throw new ValidationError(record.errors);
    return asked;
  });
}

/**
 * Loads the records without access rules. If the action on an earlier record has hidden a later
 * one, that one then fails the whole action instead of being skipped.
 */
async function* batchesWith(
  scaffold: Scaffolding,
  ids: readonly unknown[],
): AsyncGenerator<AnyModel[]> {
  for (let start = 0; start < ids.length; start += BATCH)
    yield await unrestricted(() =>
      describeModel(scaffold.options.model)
        .query()
        .where({ id: ids.slice(start, start + BATCH) })
        .all(),
    );
}

/** Runs in the caller's transaction. Throws Stopped. */
export async function runOnAll(
  scaffold: Scaffolding,
  action: BulkAction,
  ids: readonly unknown[],
): Promise<void> {
  const isGone = ({ id }: AnyModel): Promise<boolean> =>
    unrestricted(
      async () => !(await describeModel(scaffold.options.model).query().where({ id }).exists()),
    );
  const take = async (record: AnyModel): Promise<Stopped | undefined> => {
    const result = await runOn(scaffold, action, record);
    if (result.ok || (result.status === 404 && (await isGone(record)))) return undefined;
    if (result.status !== 409 || action.run) throw new Stopped(record, result);
    return new Stopped(record, result);
  };
  await inDestroyOrder(batchesWith(scaffold, ids), take);
}
