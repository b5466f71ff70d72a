import { isDeepStrictEqual } from 'node:util';
import type { Row } from '../database/rows.ts';
import type { Answer, Controller, ControllerClass } from '../http/controller.ts';
import { HttpError } from '../http/http_error.ts';
import { afterFilters, innerController, runAction } from '../http/inner_request.ts';
import { segmentOf } from '../http/mounts.ts';
import { listIn, type PagedList, refusalOf } from '../lists/paging.ts';
import { visible } from '../model/access/field_checks.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel } from '../model/model.ts';
import type { Query } from '../model/query/query.ts';
import { stateOf } from '../model/state.ts';
import { lockedRow } from '../model/write/statements.ts';
import { collectWritten } from '../model/write/written_records.ts';
import { operations } from './operations.ts';
import { type ActionResult, invalid, refusalFor, refusalIn } from './results.ts';
import { Scaffolding } from './scaffolding.ts';

// An added action does its work through the scaffold's own. So whatever guards, replaces or leaves out one of those
// holds for it too.

const METHODS = { index: 'GET', show: 'GET', create: 'POST', update: 'PATCH', destroy: 'DELETE' };

/** Runs the filters of another action on this very request, so that a stranger is sent to log in as usual. Gives the answer of one that refuses. */
export async function runFilters(outer: Controller, action: string): Promise<Answer | undefined> {
  const Class: ControllerClass = Object.getPrototypeOf(outer).constructor;
  const controller = new Class({ request: outer.request, reply: outer.reply, action });
  return (await afterFilters(controller, outer, async () => {})).halt;
}

/** Filters and an app's own methods read the record's id and the input from a controller, so they are given one that has them. */
function controllerFor(
  { controller, path, route, param }: Scaffolding,
  action: keyof typeof METHODS,
  { record, input }: ActionRequest = {},
): Controller {
  const { params, query, url } = controller.request;
  return innerController(controller, {
    controller: Object.getPrototypeOf(controller).constructor,
    action,
    method: METHODS[action],
    route: record ? `${route}/:${param}` : route,
    url: (record ? `${path}/${segmentOf(record, param)}` : path) + url.replace(/^[^?]*/, ''),
    accept: 'application/json',
    params: {
      ...Object(params),
      ...(record && { [param]: String(stateOf(record).stored(param)) }),
    },
    query: Object(query),
    body: input,
  });
}

async function answerOf(
  scaffold: Scaffolding,
  action: 'index' | 'show',
  record?: AnyModel,
): Promise<Answer | undefined> {
  const controller = controllerFor(scaffold, action, { record });
  const { result } = await afterFilters(controller, scaffold.controller, () =>
    runAction(controller),
  );
  return result?.status === 200 ? result : undefined;
}

/**
 * The list that this visitor gets for the request's search, filters and order, and a query for all its pages. With
 * `wholeRecords`, it is a 403 unless the list's JSON has the whole records.
 */
export async function shownList(
  scaffold: Scaffolding,
  { wholeRecords = false } = {},
): Promise<{ list: PagedList; query: Query<AnyModel> }> {
  const answer = await answerOf(scaffold, 'index');
  const list = answer && listIn(answer);
  if (
    !list ||
    list.model !== scaffold.options.model ||
    (wholeRecords && list !== answer?.source.data)
  )
    throw new HttpError(403, 'This list does not offer that.');
  if (!list.query) throw refusalOf(list.state.within);
  return { list, query: list.query };
}

/** The record that the path names, if `show` would give it to this visitor. */
export async function shownRecord(scaffold: Scaffolding): Promise<AnyModel> {
  const record = visible(await scaffold.find());
  if (scaffold.replaces('show') && !(await answerOf(scaffold, 'show', record)))
    throw new HttpError(403, 'This record does not offer that.');
  return record;
}

export interface ActionRequest {
  /** For `update` and `destroy`. */
  record?: AnyModel | undefined;
  /** As a form would send it. */
  input?: Row | undefined;
}

/** An action whose filters have passed. */
export interface AllowedAction {
  /** As the filters have left it. */
  input: Row;
  /** Whether filling a record and saving it later comes to the same, since no method or callback of the app's would run. */
  mayDefer: boolean;
  run(): Promise<ActionResult>;
}

/** A method of the app's own redirects both when it succeeds and when it refuses. Whether it wrote the record tells which. */
async function runOwnMethod(
  controller: Controller,
  model: object,
  record: AnyModel | undefined,
): Promise<ActionResult> {
  const definition = definitionOf(model);
  const before = record && stateOf(record).row;
  const [answer, written] = await collectWritten(() => runAction(controller));
  const { status, source } = answer;
  const own = written.findLast(
    (each) =>
      stateOf(each).definition.table === definition.table && (!record || each.id === record.id),
  );
  if (status < 300 && !source.view) return { ok: true, id: Object(source.data).id ?? own?.id };
  if (status < 300 || status >= 400 || source.flash?.alert) return refusalIn(answer);
  if (own) return { ok: true, id: own.id };
  // It may have used SQL, or updateAll.
  const after = before && (await lockedRow(definition, before.id));
  const hasChanged =
    before && definition.stored.some((name) => !isDeepStrictEqual(before[name], after?.[name]));
  return hasChanged ? { ok: true, id: record?.id } : refusalIn(answer);
}

/**
 * Does what a request of this visitor's to the action would do, with its filters, and any method that the app has in
 * its place. With `instead`, that is called once the filters have passed, and decides whether the action runs.
 */
export async function performAction(
  scaffold: Scaffolding,
  action: keyof typeof operations,
  request: ActionRequest,
  instead = (allowed: AllowedAction): Promise<ActionResult> => allowed.run(),
): Promise<ActionResult> {
  const { controller: outer, options } = scaffold;
  if (!scaffold.offers(action)) return refusalFor(new HttpError(404, `There is no ${action} here`));
  const [controller, isReplaced] = [
    controllerFor(scaffold, action, request),
    scaffold.replaces(action),
  ];
  const run = async (): Promise<ActionResult> => {
    if (isReplaced) return runOwnMethod(controller, options.model, request.record);
    const { record, isDone } = await operations[action](
      await Scaffolding.open(controller, options),
    );
    return isDone ? { ok: true, id: record.id } : invalid(record.errors);
  };
  try {
    const { halt, result } = await afterFilters(controller, outer, () => {
      const mayDefer =
        !isReplaced &&
        definitionOf(options.model).callbacks.length === 0 &&
        controller.currentUser === outer.currentUser;
      return instead({ input: controller.body, mayDefer, run });
    });
    return halt ? refusalIn(halt) : result;
  } catch (error) {
    return refusalFor(error);
  }
}
