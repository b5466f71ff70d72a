import { transaction } from '../../database/transaction.ts';
import type { Answer } from '../../http/controller.ts';
import { guardVersion } from '../../http/guards/preconditions.ts';
import { HttpError } from '../../http/http_error.ts';
import { currentUser } from '../../kernel/actor.ts';
import { translate, translateLabel, type Values } from '../../kernel/language/messages.ts';
import { SetupError } from '../../kernel/settings.ts';
import { SecurityViolation } from '../../model/access/field_checks.ts';
import { RecordInUse, ValidationError } from '../../model/errors.ts';
import type { AnyModel } from '../../model/model.ts';
import { stateOf } from '../../model/state.ts';
import { lockedRow } from '../../model/write/statements.ts';
import { performAction } from '../perform.ts';
import { reasonsOf } from '../results.ts';
import type { Scaffolding } from '../scaffolding.ts';
import type { RecordAction } from './declaration.ts';

export function isPossible(action: RecordAction, record: AnyModel): boolean {
  const answer: unknown = action.if ? action.if(record, currentUser()) : true;
  // A promise is truthy, whatever it will say.
  if (answer instanceof Promise)
    throw new SetupError(
      `The condition of the record action "${action.name}" returned a promise. The if function must return a boolean, so move checks that need await into run.`,
    );
  return Boolean(answer);
}

function namesOf({ label }: RecordAction, record: AnyModel): Values {
  return { action: translateLabel(label), record: String(record) };
}

/** Runs the app's own `update` with no changes, because it may reject this record. */
async function askOwnUpdate(scaffold: Scaffolding, record: AnyModel): Promise<void> {
  const result = await performAction(scaffold, 'update', { record, input: {} });
  if (!result.ok) throw new HttpError(result.status, `${reasonsOf(record, result)}.`);
}

/**
 * Runs the action with the row locked. A concurrent request waits for the lock, and then tests the
 * condition on the updated row.
 */
async function runLocked(
  scaffold: Scaffolding,
  action: RecordAction,
  seen: AnyModel,
): Promise<void> {
  await lockedRow(stateOf(seen).definition, seen.id);
  const read = (): Promise<AnyModel> => scaffold.query().find(seen.id);
  let record = await read();
  if (!record.isWritable()) throw new SecurityViolation('write', record.constructor.name);
  const isCurrent = guardVersion(record);
  // The lock makes further version checks unnecessary, and they would fail if the action wrote the
  // row in several ways.
  stateOf(record).isGuarded = false;
  if (scaffold.replaces('update')) {
    await askOwnUpdate(scaffold, record);
    record = await read();
  }
  if (!isCurrent)
    throw new HttpError(409, translate('Someone else has changed this since you read it.'));
  if (!isPossible(action, record))
    throw new HttpError(
      409,
      translate('“{action}” is not possible for “{record}” as it is now.', namesOf(action, record)),
    );
  await action.run(record, currentUser());
  // So that a `save()` which gave false is not taken for a success.
  if (!record.errors.isEmpty) throw new ValidationError(record.errors);
}

/** Whether to report the error as an alert on the record's page, instead of on an error page. */
function isAboutRecord(error: unknown): error is Error {
  return error instanceof HttpError
    ? [409, 422].includes(error.status)
    : error instanceof ValidationError || error instanceof RecordInUse;
}

export async function answerRecordAction(
  scaffold: Scaffolding,
  action: RecordAction,
): Promise<Answer> {
  const { controller } = scaffold;
  const seen = await scaffold.find();
  try {
    await transaction(() => runLocked(scaffold, action, seen));
  } catch (error) {
    if (controller.wantsJson || !isAboutRecord(error)) throw error;
    const reason = error.message.replace(/[.。।]$/, '');
    const alert = translate('Nothing was changed. {reason}.', { reason });
    return controller.redirect(scaffold.recordPath(seen), { alert });
  }
  // The function may have destroyed it, or handed it to someone else.
  const found = await scaffold.query().whereEqual('id', seen.id).first();
  const record = found?.isReadable() ? found : undefined;
  if (controller.wantsJson) return record ? controller.json(record) : controller.head(204);
  const notice = action.notice
    ? translateLabel(action.notice)
    : translate('{action}: done for “{record}”.', namesOf(action, record ?? seen));
  return controller.redirect(record ? scaffold.recordPath(record) : scaffold.listPath, { notice });
}
