import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Row } from '../database/rows.ts';
import { within } from '../kernel/scope.ts';
import { Answer, type Controller, type ControllerClass } from './controller.ts';
import { filtersFor } from './filters.ts';
import { scopeOf } from './request_scope.ts';

// Runs another action inside the current request. That action's own filters and code run, so the
// caller can do nothing that a direct request could not.

export interface InnerRequest {
  controller: ControllerClass;
  action: string;
  method: string;
  /** `route` has the parameters' names, and `url` their values. */
  route: string;
  url: string;
  accept: string;
  params: Row;
  query: Row;
  body?: Row;
}

const MUTED = [
  'code',
  'status',
  'type',
  'header',
  'headers',
  'setCookie',
  'clearCookie',
  'redirect',
  'send',
];
const mutedMethods = Object.fromEntries(
  MUTED.map((name) => [
    name,
    {
      value(this: FastifyReply): FastifyReply {
        return this;
      },
    },
  ]),
);

/**
 * Creates a controller for the inner request and the same visitor. Any status, header or cookie
 * that it sets is discarded.
 */
export function innerController(outer: Controller, inner: InnerRequest): Controller {
  const { method, route, url, accept, params, query, body } = inner;
  const { 'if-match': _version, 'content-type': _type, ...headers } = outer.request.headers;
  const request: FastifyRequest = Object.create(outer.request, {
    method: { value: method },
    url: { value: url },
    originalUrl: { value: url },
    routeOptions: { get: () => ({ ...outer.request.routeOptions, method, url: route }) },
    headers: { value: Object.assign(headers, { accept }) },
  });
  Object.assign(request, { params, query, body });
  const controller = new inner.controller({
    request,
    reply: Object.create(outer.reply, mutedMethods),
    action: inner.action,
  });
  return Object.defineProperty(controller, 'csrfToken', { get: () => outer.csrfToken });
}

/**
 * Makes `controller` the current one, runs its filters and then `act`. If a filter responds, that
 * response is returned as `halt`.
 */
export function afterFilters<T>(
  controller: Controller,
  outer: Controller,
  act: () => Promise<T>,
): Promise<{ halt: Answer; result?: undefined } | { halt?: undefined; result: T }> {
  return within(scopeOf(controller), async () => {
    controller.currentUser =
      controller.identify === outer.identify ? outer.currentUser : await controller.identify();
    for (const filter of filtersFor(controller.constructor, controller.actionName)) {
      const halt = await filter(controller);
      if (halt instanceof Answer) return { halt };
    }
    return { result: await act() };
  });
}

export async function runAction(controller: Controller): Promise<Answer> {
  const { actionName } = controller;
  const answer: unknown = await Reflect.get(controller, actionName).call(controller);
  if (answer instanceof Answer) return answer;
  throw new TypeError(
    `${controller.constructor.name}#${actionName} has to return this.render(), .redirect(), .json() or .head().`,
  );
}
