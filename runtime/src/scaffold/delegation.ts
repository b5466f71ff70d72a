import type { Row } from '../database/rows.ts';
import {
  type Answer,
  type Controller,
  type ControllerClass,
  currentController,
} from '../http/controller.ts';
import { admits, declareFilter } from '../http/filters.ts';
import { HttpError } from '../http/http_error.ts';
import { afterFilters, innerController, runAction } from '../http/inner_request.ts';
import { segmentOf } from '../http/mounts.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { SetupError } from '../kernel/settings.ts';
import { listIn, type PagedList, refusalOf } from '../lists/paging.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import { Errors, RecordInUse, ValidationError } from '../model/errors.ts';
import type { AnyModel } from '../model/model.ts';
import type { Query } from '../model/query/query.ts';
import { stateOf } from '../model/state.ts';
import { findResource, type Resource } from './options.ts';
import type { Scaffolding } from './scaffolding.ts';

// Exports, imports and bulk actions go through the scaffold's own actions. So whatever guards, replaces or
// leaves out one of those holds for them too.

export function resourceUnder(Base: ControllerClass, macro: string): Resource {
  const resource = findResource(Base, '');
  if (resource && !Base.jsonOnly) return resource;
  throw new SetupError(
    `${macro}() takes a scaffold that has pages and no suffix: ${macro}(scaffold(ApplicationController, Post)).`,
  );
}

/** Runs the filters of another action on this very request, so that a stranger is sent to log in as usual. */
export async function haltAs(outer: Controller, action: string): Promise<Answer | undefined> {
  const Class: ControllerClass = Object.getPrototypeOf(outer).constructor;
  const controller = new Class({ request: outer.request, reply: outer.reply, action });
  return (await afterFilters(controller, outer, async () => {})).halt;
}

export function guardAs(
  Class: ControllerClass,
  own: string,
  action: string,
  first?: (controller: Controller) => void,
): void {
  const run = (controller: Controller): Promise<Answer | undefined> => {
    first?.(controller);
    return haltAs(controller, action);
  };
  const traits = {
    standsFor: action,
    admits: () => admits(currentController().constructor, action),
  };
  declareFilter(Class, { run: Object.assign(run, traits), skips: false }, { only: [own] });
}

/** The controller for a request of this visitor's to one of the scaffold's actions, in JSON. */
export function requestTo(
  scaffold: Scaffolding,
  action: 'index' | 'create' | 'update' | 'destroy',
  record?: AnyModel,
  body?: Row,
): Controller {
  const { controller, path, route, param } = scaffold;
  const { params, query, url } = controller.request;
  return innerController(controller, {
    controller: Object.getPrototypeOf(controller).constructor,
    action,
    method: { index: 'GET', create: 'POST', update: 'PATCH', destroy: 'DELETE' }[action],
    route: record ? `${route}/:${param}` : route,
    url: (record ? `${path}/${segmentOf(record, param)}` : path) + url.replace(/^[^?]*/, ''),
    accept: 'application/json',
    params: {
      ...Object(params),
      ...(record && { [param]: String(stateOf(record).stored(param)) }),
    },
    query: Object(query),
    body,
  });
}

/** All that the list matches. With `isWhole`, only if its JSON has the whole records. */
export async function listedBy(
  scaffold: Scaffolding,
  isWhole: boolean,
): Promise<{ list: PagedList; query: Query<AnyModel> }> {
  const controller = requestTo(scaffold, 'index');
  const { result } = await afterFilters(controller, scaffold.controller, () =>
    runAction(controller),
  );
  const list = result?.status === 200 ? listIn(result) : undefined;
  if (!list || list.model !== scaffold.options.model || (isWhole && list !== result?.source.data))
    throw new HttpError(403, 'This list does not offer that.');
  if (!list.query) throw refusalOf(list.state.within);
  return { list, query: list.query };
}

/** Why an action did not do its work. */
export interface Refusal {
  status: number;
  /** By field, or under "base". */
  messages: Record<string, string[]>;
}

const FORBIDDEN = 'You may not do this';

function because(status: number, message: string): Refusal {
  return { status, messages: { base: [message] } };
}

export function invalid(errors: Errors): Refusal {
  return { status: errors.status, messages: errors.toJSON() };
}

/** Any other error is thrown again. */
export function refusalFor(error: unknown): Refusal {
  if (error instanceof ValidationError) return invalid(error.errors);
  if (error instanceof SecurityViolation)
    return error.field
      ? { status: 403, messages: { [error.field]: ['may not be changed by you'] } }
      : because(403, FORBIDDEN);
  if (error instanceof RecordNotFound) return because(404, error.message);
  if (error instanceof RecordInUse) return because(409, error.message);
  if (error instanceof HttpError && error.status < 500) return because(error.status, error.message);
  throw error;
}

/** A redirect counts as a success only with a notice: refusals redirect too. */
function refusalIn(
  { status, source: { data, flash, view } }: Answer,
  isHalt: boolean,
): Refusal | undefined {
  const isDone = status < 300 ? !view : status < 400 && flash?.notice && !flash.alert;
  if (isDone && !isHalt) return undefined;
  const { errors, error }: Row = Object(data ?? Reflect.get(Object(view?.props), 'record'));
  if (errors instanceof Errors && !errors.isEmpty) return invalid(errors);
  return because(
    status < 400 ? 403 : status,
    typeof error === 'string' ? error : (flash?.alert ?? FORBIDDEN),
  );
}

/** Runs the action of an inner request. `onAnswer` is shown its answer. */
type RunOwn = (onAnswer?: (answer: Answer) => void) => Promise<Refusal | undefined>;

/** Runs the filters of an inner request, and then its action or `instead`. Gives nothing if all went well. */
export async function attempt(
  scaffold: Scaffolding,
  controller: Controller,
  instead?: (runOwn: RunOwn) => Promise<Refusal | undefined>,
): Promise<Refusal | undefined> {
  const runOwn: RunOwn = async (onAnswer) => {
    const answer = await runAction(controller);
    onAnswer?.(answer);
    return refusalIn(answer, false);
  };
  try {
    const { halt, result } = await afterFilters(controller, scaffold.controller, () =>
      instead ? instead(runOwn) : runOwn(),
    );
    return halt ? refusalIn(halt, true) : result;
  } catch (error) {
    return refusalFor(error);
  }
}
