import { randomUUID } from 'node:crypto';
import {
  describeModel,
  inSentence,
  performAction,
  type Refusal,
  runFilters,
  type Scaffolding,
  shownRecord,
  translate,
} from '../../extend.ts';
import {
  type Answer,
  type AnyModel,
  fieldLabel,
  formatList,
  HttpError,
  transaction,
  z,
} from '../../index.ts';
import { fieldsLeft, inputBefore } from './earlier_state.ts';
import { givenToken } from './recording.ts';
import { Others, seenStep } from './sight.ts';
import { extendBack, hasOthersAfter, latestId, type Step, stepsOf } from './stored.ts';
import type { AnyClass } from './table.ts';

const LARGEST_ID = 2 ** 31 - 1;

export const entryId = z.coerce.number().int().min(0).max(LARGEST_ID);

/** Rolls the transaction back, and is shown on the history's page. */
class Refused extends HttpError {}

function overtaken(): Refused {
  return new Refused(409, translate('Someone has changed this since you opened its history.'));
}

/** An error of a row has a key such as `lines.0.quantity`, or `lines.0`. */
function reasonFor(model: AnyClass, key: string, text: string): string {
  const [, name, index, field] = /^(\w+)\.(\d+)(?:\.(\w+))?$/.exec(key) ?? [];
  const rows = describeModel(model).rows.find((each) => each.name === name);
  const about = (label: string): string =>
    translate('{field} {message}', { field: label, message: text });
  if (!rows) return key === 'base' ? text : about(fieldLabel(model, key));
  return translate('{rows}, row {number}: {message}', {
    rows: fieldLabel(model, rows.name),
    number: Number(index) + 1,
    message: field ? about(inSentence(fieldLabel(rows.target, field))) : text,
  });
}

function refusedFor(model: AnyClass, { status, errors }: Refusal): Refused {
  const reasons = Object.entries(errors).flatMap(([key, texts]) =>
    texts.map((text) => reasonFor(model, key, text)),
  );
  return new Refused(status, reasons.join('. ').replace(/\.?$/, '.'));
}

/** The step of this entry and all later ones, as one. */
async function stepsSince(record: AnyModel, entry: number): Promise<Step> {
  let all: Step | undefined;
  for await (const step of stepsOf(record)) {
    if (step.id < entry || step.event === 'create') break;
    if (all) extendBack(all, step);
    else all = { ...step, event: 'update' };
    if (step.id === entry) return all;
  }
  throw new Refused(404, translate('The history has no such change.'));
}

/** Runs in a transaction, and gives the message for the user. */
async function goBack(scaffold: Scaffolding, entry: number, latest: number): Promise<string> {
  const [record, others, token] = [await shownRecord(scaffold), new Others(), randomUUID()];
  if (!record.isWritable()) throw new HttpError(403, translate('You may not change this.'));
  if (await hasOthersAfter(record, latest, token)) throw overtaken();
  const step = await seenStep(record, await stepsSince(record, entry), others);
  if (!step) return translate('Nothing was changed, because it is already as it was then.');
  const { input, left } = await inputBefore(scaffold, record, step, others);
  if (Object.keys(input).length > 0) {
    const result = await givenToken.with(token, () =>
      performAction(scaffold, 'update', { record, input }),
    );
    if (!result.ok) throw refusedFor(scaffold.options.model, result);
    // The update has waited for the record's lock, so this sees whoever came in between.
    if (await hasOthersAfter(record, latest, token)) throw overtaken();
  }
  const saved = await scaffold.query().whereEqual('id', record.id).first();
  const names = [...(saved ? fieldsLeft(saved, step) : []), ...left];
  const isChanged = (await latestId(record)) > latest;
  const done = isChanged
    ? translate('Went back to the earlier state.')
    : translate('Nothing was changed.');
  const labels = names.map((name) => inSentence(fieldLabel(record, name)));
  return names.length > 0
    ? `${done} ${translate('Could not take back: {fields}.', { fields: formatList(labels) })}`
    : done;
}

export async function answerGoingBack(scaffold: Scaffolding): Promise<Answer> {
  const { controller } = scaffold;
  // It reads the history, so the filters of `show` apply as well as those of `update`.
  const rejection = await runFilters(controller, 'show');
  if (rejection) return rejection;
  const { entry, latest } = controller.parseParams(z.object({ entry: entryId, latest: entryId }));
  const record = await shownRecord(scaffold);
  try {
    const notice = await transaction(() => goBack(scaffold, entry, latest));
    if (controller.wantsJson) return controller.json({ message: notice });
    // Its path may have changed, or it may now be someone else's.
    const saved = await scaffold.query().whereEqual('id', record.id).first();
    const path = saved?.isReadable() ? scaffold.recordPath(saved) : scaffold.listPath;
    return controller.redirect(path, { notice });
  } catch (error) {
    if (controller.wantsJson || !(error instanceof Refused)) throw error;
    const alert = `${translate('Nothing was changed.')} ${error.message}`;
    return controller.redirect(`${scaffold.memberPath(record)}/history`, { alert });
  }
}
