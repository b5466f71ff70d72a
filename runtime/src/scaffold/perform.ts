import { isDeepStrictEqual } from 'node:util';
import type { Row } from '../database/rows.ts';
import type { Answer, Controller, ControllerClass } from '../http/controller.ts';
import { HttpError } from '../http/http_error.ts';
import { afterFilters, innerController, runAction } from '../http/inner_request.ts';
import { segmentOf } from '../http/mounts.ts';
import { currentLocale, hasLanguages, withLocale } from '../kernel/language/languages.ts';
import { translatable, translate, translateLabel } from '../kernel/language/messages.ts';
import { listIn, type PagedList, refusalOf, skipRecords } from '../lists/paging.ts';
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

// An added action works through the scaffold's standard actions. So if the app filters, overrides
// or omits one of those, that applies to the added action too.

const METHODS = { index: 'GET', show: 'GET', create: 'POST', update: 'PATCH', destroy: 'DELETE' };

const LACKING = {
  create: translatable('There is no create here'),
  update: translatable('There is no update here'),
  destroy: translatable('There is no destroy here'),
};

/**
 * Like `afterFilters`, for an inner request. That asks for JSON, which would be in English, but its
 * messages are for whoever reads the outer one's page.
 */
const inOuterLanguage: typeof afterFilters = (controller, outer, act) =>
  hasLanguages() && !outer.wantsJson
    ? withLocale(currentLocale(), () => afterFilters(controller, outer, act))
    : afterFilters(controller, outer, act);

/**
 * Runs the filters of another action of the same controller on the current request. If a filter
 * rejects the request, it returns that filter's `Answer`, such as a redirect to the login page,
 * which you should return in turn. Otherwise it returns `undefined`.
 *
 * @example
 * ```ts
 * class PostsController extends scaffold(ApplicationController, Post) {
 *   async preview(): Promise<Answer> {
 *     const rejection = await runFilters(this, 'create');
 *     return rejection ?? this.json({ length: this.param('body').length });
 *   }
 * }
 * ```
 */
export async function runFilters(outer: Controller, action: string): Promise<Answer | undefined> {
  const Class: ControllerClass = Object.getPrototypeOf(outer).constructor;
  const controller = new Class({ request: outer.request, reply: outer.reply, action });
  return (await afterFilters(controller, outer, async () => {})).halt;
}

/**
 * Creates a controller whose request has the record's id and the input, because filters and
 * overridden actions read them from there.
 */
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
  /** The record to update or destroy. */
  record?: AnyModel,
  queryOnly = false,
): Promise<Answer | undefined> {
  const controller = controllerFor(scaffold, action, { record });
  // The app's own action may decide by the records.
  if (queryOnly && !scaffold.replaces('index') && !scaffold.replaces('list'))
    skipRecords(controller);
  const { result } = await inOuterLanguage(controller, scaffold.controller, () =>
    runAction(controller),
  );
  return result?.status === 200 ? result : undefined;
}

/**
 * Returns the list that the scaffold's `index` action gives this visitor, with the request's
 * search, filters and sort order, and a `query` for the records on all its pages. Use it in an
 * action added by `extendScaffold`, so that the action reveals no more than the list does.
 *
 * It throws a 403 if a filter rejects the visitor, or if the app's own `list` does not respond with
 * a list from `paginate`. With `wholeRecords`, that action must also respond to a JSON request with
 * the list itself, and not with a selection of its fields. With `queryOnly`, the list's first page
 * need not be read, so do not rely on its `records` and `total`.
 *
 * @example
 * ```ts
 * async function answerCount(scaffold: Scaffolding): Promise<Answer> {
 *   const { query } = await shownList(scaffold);
 *   return scaffold.controller.json({ count: await query.count() });
 * }
 * ```
 */
export async function shownList(
  scaffold: Scaffolding,
  { wholeRecords = false, queryOnly = false } = {},
): Promise<{ list: PagedList; query: Query<AnyModel> }> {
  const answer = await answerOf(scaffold, 'index', undefined, queryOnly);
  const list = answer && listIn(answer);
  if (
    !list ||
    list.model !== scaffold.options.model ||
    (wholeRecords && list !== answer?.source.data)
  )
    throw new HttpError(403, translate('This action is not available for this list.'));
  if (!list.query) throw refusalOf(list.model, list.state.within);
  return { list, query: list.query };
}

/**
 * Loads the record that the path names, if the scaffold's `show` action would give it to this
 * visitor. Otherwise it throws an error that becomes a 403 or a 404. Use it in an action added by
 * `extendScaffold` with `guardedAs: 'show'`, which runs the filters of `show`.
 *
 * @example
 * ```ts
 * async function answerName(scaffold: Scaffolding): Promise<Answer> {
 *   const record = await shownRecord(scaffold);
 *   return scaffold.controller.json({ name: String(record) });
 * }
 * ```
 */
export async function shownRecord(scaffold: Scaffolding): Promise<AnyModel> {
  const record = visible(await scaffold.find());
  if (scaffold.replaces('show') && !(await answerOf(scaffold, 'show', record)))
    throw new HttpError(403, translate('This action is not available for this record.'));
  return record;
}

export interface ActionRequest {
  /** For `update` and `destroy`. */
  record?: AnyModel | undefined;
  /** The fields to assign, as a form would send them. */
  input?: Row | undefined;
}

/** An action whose filters have passed. */
export interface AllowedAction {
  /** The input, with any changes that the filters made. */
  input: Row;
  /**
   * Whether it is safe to fill the record now and save it later, because no overridden action or
   * model callback would run.
   */
  mayDefer: boolean;
  /** Runs the action. */
  run(): Promise<ActionResult>;
}

/**
 * Runs an action that the app has overridden. Such an action may redirect after both success and
 * failure, so this checks whether it wrote the record.
 */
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
 * Runs a scaffold's `create`, `update` or `destroy` for the current visitor, and returns an
 * `ActionResult` instead of a response. The action's filters run first, and see the record's id in
 * `params` and the input in `body`.
 *
 * If the app overrides the action, its method is called as for a JSON request. A status below 300
 * without a page counts as a success. A redirect does so only if the method wrote the record and
 * set no `alert`.
 *
 * If you pass `instead`, it is called once the filters have passed, and decides whether to run the
 * action.
 *
 * @example
 * ```ts
 * async function answerPublish(scaffold: Scaffolding): Promise<Answer> {
 *   const record = await shownRecord(scaffold);
 *   const result = await performAction(scaffold, 'update', { record, input: { published: '1' } });
 *   const flash = result.ok ? { notice: 'Published.' } : { alert: 'It could not be published.' };
 *   return scaffold.controller.redirect(scaffold.recordPath(record), flash);
 * }
 * ```
 */
export async function performAction(
  scaffold: Scaffolding,
  action: keyof typeof operations,
  request: ActionRequest,
  instead = (allowed: AllowedAction): Promise<ActionResult> => allowed.run(),
): Promise<ActionResult> {
  const { controller: outer, options } = scaffold;
  if (!scaffold.offers(action))
    return refusalFor(new HttpError(404, translateLabel(LACKING[action])));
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
    const { halt, result } = await inOuterLanguage(controller, outer, () => {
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
