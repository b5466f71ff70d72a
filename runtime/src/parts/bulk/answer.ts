import {
  allowBack,
  blockersInWords,
  runFilters,
  type Scaffolding,
  shownList,
  translate,
} from '../../extend.ts';
import {
  type Answer,
  type AnyModel,
  boolean,
  digest,
  HttpError,
  mayUse,
  type Query,
  transaction,
} from '../../index.ts';
import { type BulkAction, bulkActionsOf } from './actions.ts';
import { describeChosen, undestroyable } from './chosen.ts';
import { runOnAll, Stopped } from './running.ts';
import { ConfirmView } from './views.tsx';

/**
 * All the records are changed in one transaction, which holds its locks and remembers each record
 * until it ends.
 */
const MOST_RECORDS = 100_000;

function chosenAction(scaffold: Scaffolding): BulkAction {
  const actions = bulkActionsOf(scaffold);
  const action = actions.find(({ name }) => name === scaffold.controller.body.action);
  if (action) return action;
  throw new HttpError(
    actions.length > 0 ? 422 : 404,
    actions.length > 0
      ? translate('The action has to be one of: {names}.', {
          names: actions.map(({ name }) => name).join(', '),
        })
      : translate('The action has to be one of: none.'),
  );
}

/** `ticked` is `undefined` if the user chose all matching records. */
async function idsOf(
  chosen: Query<AnyModel>,
  ticked: readonly string[] | undefined,
): Promise<unknown[]> {
  if ((await chosen.count()) > MOST_RECORDS)
    throw new HttpError(
      422,
      translate('At most {count, number} records can be changed at once. Narrow the list first.', {
        count: MOST_RECORDS,
      }),
    );
  const ids = [...new Set(await chosen.pluck('id'))];
  if (ticked && ids.length < ticked.length)
    throw new HttpError(
      404,
      translate(
        'Some of these records are not in the list. They may have been changed or destroyed since you selected them. Nothing was changed.',
      ),
    );
  return ids;
}

/**
 * First responds with a confirmation that shows the number of records. It runs the action when that
 * number is sent back and is still correct.
 */
export async function answerBulk(scaffold: Scaffolding): Promise<Answer> {
  const { controller } = scaffold;
  const { body, wantsJson } = controller;
  const action = chosenAction(scaffold);
  const halt = !mayUse(action.counts) && (await runFilters(controller, action.counts));
  if (halt) return halt;
  const { list, query } = await shownList(scaffold);
  const given = [body.ids ?? []]
    .flat(2)
    .filter((id) => typeof id === 'string' || typeof id === 'number');
  const ticked = boolean().cast(body.all).value ? undefined : [...new Set(given.map(String))];
  const chosen = ticked ? query.where({ id: ticked }) : query;
  const back = scaffold.path + list.search;

  let ids: unknown[] = [];
  const fingerprint = (): string => digest(JSON.stringify(ids.map(String).sort())).slice(0, 22);
  const outcome = await transaction(async () => {
    ids = await idsOf(chosen, ticked);
    if (
      ids.length === 0 ||
      String(body.count) !== String(ids.length) ||
      (body.selection ?? fingerprint()) !== fingerprint()
    )
      return 'unconfirmed';
    await runOnAll(scaffold, action, ids);
    return 'done';
  }).catch((error: unknown) => {
    if (error instanceof Stopped) return error;
    throw error;
  });

  const count = ids.length;
  if (outcome === 'done')
    return wantsJson
      ? controller.json({ count })
      : controller.redirect(back, {
          notice: action.run
            ? translate('{action}: done for {count, plural, one {# {model}} other {# {models}}}.', {
                ...scaffold.words,
                action: action.label,
                count,
              })
            : translate('Destroyed {count, plural, one {# {model}} other {# {models}}}.', {
                ...scaffold.words,
                count,
              }),
        });
  if (count === 0) {
    const alert = ticked ? translate('Select some rows first.') : translate('Nothing matches.');
    return wantsJson
      ? controller.json({ error: alert }, 422)
      : controller.redirect(back, { alert });
  }
  const [status, alert] =
    outcome instanceof Stopped
      ? [outcome.status, outcome.message]
      : body.count === undefined
        ? [200]
        : [
            409,
            translate(
              'The list has changed since you confirmed. Nothing was done; please confirm again.',
            ),
          ];
  const { model } = scaffold.options;
  if (wantsJson) {
    const isInUse = outcome instanceof Stopped && !action.run && status === 409;
    const blockers = isInUse && (await blockersInWords(model, ids));
    const error = alert ?? 'Send this count with the request to confirm it.';
    return controller.json(
      { count, error: blockers ? `${error} In all, ${blockers}.` : error },
      alert ? status : 409,
    );
  }
  const fields: [string, string][] = [
    ['action', action.name],
    ['count', String(count)],
    ['selection', fingerprint()],
  ];
  for (const id of ticked ?? []) fields.push(['ids', id]);
  if (!ticked) fields.push(['all', '1']);
  const about = await describeChosen(model, chosen, ids);
  const refused = action.run ? undefined : await undestroyable(model, ids);
  allowBack();
  return scaffold.render(
    'bulk',
    ConfirmView,
    {
      action,
      list,
      count,
      ids,
      records: about.named.map(({ record }) => record),
      about,
      refused,
      fields,
      alert,
    },
    status,
  );
}
