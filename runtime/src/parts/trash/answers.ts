// The actions of a scaffold's trash. Each goes through the scaffold's own list, show and destroy, so whoever may not
// destroy a record can neither see it in the trash nor restore it.
import {
  performAction,
  type Refusal,
  type Scaffolding,
  shownList,
  shownRecord,
  translate,
  withoutSideEffects,
} from '../../extend.ts';
import {
  type Answer,
  type AnyModel,
  HttpError,
  type Query,
  RecordInUse,
  RecordNotFound,
  transaction,
  unrestricted,
} from '../../index.ts';
import { inTrash, trashedAt, withoutTrash, withTrashOf } from './marks.ts';
import { restoreAll } from './restoring.ts';
import { isTrial } from './trashing.ts';
import { DeleteView, TrashView } from './views.tsx';

const PER_PAGE = 25;

/** Thrown to roll a trial back. */
class Tried extends Error {}

function errorFor({ status, errors }: Refusal): HttpError {
  return new HttpError(status, Object.values(errors).flat().join('. '));
}

async function ownTrash(scaffold: Scaffolding): Promise<Query<AnyModel>> {
  const { query } = await shownList(scaffold, { queryOnly: true });
  return inTrash(query.changeable());
}

async function trashedRecord(scaffold: Scaffolding): Promise<AnyModel> {
  const record = await shownRecord(scaffold);
  const isRestorable = await inTrash(scaffold.query().where({ id: record.id })).exists();
  if (!trashedAt(record))
    throw new RecordNotFound(translate('{Model} not found in the trash', scaffold.words));
  if (!record.isDestroyable()) throw new HttpError(403, translate('You may not do this.'));
  if (!isRestorable)
    throw new RecordInUse(
      translate(
        '“{record}” went to the trash along with another record. Restore that one, and this comes back too',
        { record },
      ),
    );
  return record;
}

/** The filters may look at the record, and the app's own `destroy` may have checks in it. So that is tried, and undone. */
async function demandRightToDestroy(scaffold: Scaffolding, record: AnyModel): Promise<void> {
  const result = await performAction(scaffold, 'destroy', { record }, async ({ run }) => {
    let outcome: Awaited<ReturnType<typeof run>> = { ok: true };
    if (!scaffold.replaces('destroy')) return outcome;
    await transaction(async () => {
      outcome = await withoutSideEffects(() => isTrial.with(true, run));
      throw new Tried();
    }).catch((error: unknown) => {
      if (!(error instanceof Tried)) throw error;
    });
    return outcome;
  });
  if (!result.ok) throw errorFor(result);
}

/** In a browser, a refusal leads to the trash, and is shown there. */
async function orBackToTrash(scaffold: Scaffolding, work: () => Promise<Answer>): Promise<Answer> {
  const { controller, options, path } = scaffold;
  try {
    return await withTrashOf(options.model, work);
  } catch (error) {
    if (!(error instanceof RecordInUse) || controller.wantsJson) throw error;
    return controller.redirect(`${path}/trash`, { alert: `${error.message}.` });
  }
}

export async function answerTrash(scaffold: Scaffolding): Promise<Answer> {
  const { controller, options } = scaffold;
  const { records, page, pages } = await withTrashOf(options.model, async () => {
    const query = await ownTrash(scaffold);
    const last = Math.max(1, Math.ceil((await query.count()) / PER_PAGE));
    const number = Math.min(last, Number(/^[1-9]\d*$/.exec(controller.param('page'))?.[0] ?? 1));
    const newest = unrestricted(() => query.order('trashed_at', 'desc').order('id', 'desc'));
    const found = await newest
      .limit(PER_PAGE)
      .offset((number - 1) * PER_PAGE)
      .all();
    const own = found.filter((record) => record.isReadable() && record.isDestroyable());
    return { records: own, page: number, pages: last };
  });
  if (!controller.wantsJson) return scaffold.render('trash', TrashView, { records, page, pages });
  const listed = records.map((record) => ({ ...record.toJSON(), trashed_at: trashedAt(record) }));
  return controller.json({ records: listed, page, pages });
}

export function answerRestore(scaffold: Scaffolding): Promise<Answer> {
  const { controller, options } = scaffold;
  return orBackToTrash(scaffold, async () => {
    const record = await trashedRecord(scaffold);
    await demandRightToDestroy(scaffold, record);
    await restoreAll(options.model, [record]);
    if (controller.wantsJson) return controller.json(await withoutTrash(() => scaffold.find()));
    const notice = translate('{Model} was successfully restored', scaffold.words);
    return controller.redirect(scaffold.recordPath(record), { notice });
  });
}

/** Restores all that one request has put into the trash. */
export function answerUndo(scaffold: Scaffolding): Promise<Answer> {
  const { controller, options } = scaffold;
  const trashed_at = new Date(Number(/^\d{1,15}$/.exec(controller.param('moment'))?.[0] ?? 0));
  return orBackToTrash(scaffold, async () => {
    const query = await ownTrash(scaffold);
    const records = await unrestricted(() => query.where({ trashed_at })).all();
    const [first] = records;
    if (!first)
      throw new RecordInUse(
        translate('There is nothing to undo. It has been restored already, or deleted for good'),
      );
    for (const record of records) await demandRightToDestroy(scaffold, record);
    await restoreAll(options.model, records);
    if (controller.wantsJson) return controller.json({ count: records.length });
    return records.length === 1
      ? controller.redirect(scaffold.recordPath(first), {
          notice: translate('{Model} was successfully restored', scaffold.words),
        })
      : controller.redirect(scaffold.listPath, {
          notice: translate('Restored {count, plural, one {# {model}} other {# {models}}}.', {
            ...scaffold.words,
            count: records.length,
          }),
        });
  });
}

/** A GET asks for a confirmation, and a POST deletes. */
export function answerDelete(scaffold: Scaffolding): Promise<Answer> {
  const { controller, path } = scaffold;
  return orBackToTrash(scaffold, async () => {
    const record = await trashedRecord(scaffold);
    if (!controller.isPost) return scaffold.render('delete_for_good', DeleteView, { record });
    const result = await transaction(async () => {
      // If someone has restored it since, destroying it would only put it back into the trash.
      const isStillThere = await inTrash(scaffold.query().where({ id: record.id }))
        .lock()
        .pluck('id');
      if (isStillThere.length === 0)
        throw new RecordInUse(translate('“{record}” is no longer in the trash', { record }));
      return performAction(scaffold, 'destroy', { record });
    });
    if (!result.ok)
      throw result.status === 409 ? new RecordInUse(errorFor(result).message) : errorFor(result);
    const notice = translate('{Model} was deleted for good', scaffold.words);
    return controller.wantsJson
      ? controller.head(204)
      : controller.redirect(`${path}/trash`, { notice });
  });
}
