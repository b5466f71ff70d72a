import { randomUUID } from 'node:crypto';
import {
  listed,
  midSentence,
  performAction,
  type Refusal,
  runFilters,
  type Scaffolding,
  shownRecord,
} from '../../extend.ts';
import { type Answer, type AnyModel, HttpError, humanize, transaction, z } from '../../index.ts';
import { fieldsLeft, inputBefore } from './earlier_state.ts';
import { givenToken } from './recording.ts';
import { Others, seenStep } from './sight.ts';
import { extendBack, hasOthersAfter, latestId, type Step, stepsOf } from './stored.ts';

const LARGEST_ID = 2 ** 31 - 1;

export const entryId = z.coerce.number().int().min(0).max(LARGEST_ID);

/** Rolls the transaction back, and is shown on the history's page. */
class Refused extends HttpError {}

function overtaken(): Refused {
  return new Refused(409, 'Someone has changed this since you opened its history.');
}

function refusedFor({ status, errors }: Refusal): Refused {
  const labelOf = (key: string): string =>
    humanize(key.replace(/\.(\d+)\.?/, (_, index) => `, row ${Number(index) + 1}: `)).trim();
  const reasons = Object.entries(errors).flatMap(([key, texts]) =>
    texts.map((text) => (key === 'base' ? text : `${labelOf(key)} ${text}`)),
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
  throw new Refused(404, 'The history has no such change.');
}

/** Runs in a transaction, and gives the message for the user. */
async function goBack(scaffold: Scaffolding, entry: number, latest: number): Promise<string> {
  const [record, others, token] = [await shownRecord(scaffold), new Others(), randomUUID()];
  if (!record.isWritable()) throw new HttpError(403, 'You may not change this.');
  if (await hasOthersAfter(record, latest, token)) throw overtaken();
  const step = await seenStep(record, await stepsSince(record, entry), others);
  if (!step) return 'Nothing was changed, because it is already as it was then.';
  const { input, left } = await inputBefore(scaffold, record, step, others);
  if (Object.keys(input).length > 0) {
    const result = await givenToken.with(token, () =>
      performAction(scaffold, 'update', { record, input }),
    );
    if (!result.ok) throw refusedFor(result);
    // The update has waited for the record's lock, so this sees whoever came in between.
    if (await hasOthersAfter(record, latest, token)) throw overtaken();
  }
  const saved = await scaffold.query().whereEqual('id', record.id).first();
  const names = [...(saved ? fieldsLeft(saved, step) : []), ...left];
  const isChanged = (await latestId(record)) > latest;
  const done = isChanged ? 'Went back to the earlier state.' : 'Nothing was changed.';
  const labels = names.map((name) => midSentence(humanize(name)));
  return names.length > 0 ? `${done} Could not take back: ${listed(labels)}.` : done;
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
    const alert = `Nothing was changed. ${error.message}`;
    return controller.redirect(`${scaffold.memberPath(record)}/history`, { alert });
  }
}
