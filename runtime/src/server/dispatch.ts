import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Filter } from '../http/controller.ts';
import { Answer, Controller } from '../http/controller.ts';
import { filtersFor } from '../http/filters.ts';
import { isSentForm } from '../http/forms/sent_form.ts';
import { refuseMissingToken, refuseOtherSites } from '../http/guards/forgery.ts';
import { runAction } from '../http/inner_request.ts';
import { chooseLanguage, rememberLanguage } from '../http/language_choice.ts';
import { idInSegment } from '../http/mounts.ts';
import { scopeOf } from '../http/request_scope.ts';
import { awaitedBy } from '../kernel/background.ts';
import { currentLocale, hasLanguages } from '../kernel/language/languages.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { afresh } from '../kernel/scope.ts';
import { importModule } from '../kernel/settings.ts';
import { isReadableForm, notUtf8 } from './bodies.ts';
import { sendFailure } from './failures.tsx';
import { runForm, turnAway } from './forms.ts';
import { varyBy } from './headers.ts';
import { withMultipartBody } from './multipart.ts';
import { paced } from './pacing.ts';
import type { Route, Router } from './routes.ts';
import { holdDraft } from './unsaved.ts';

async function send(controller: Controller, answer: Answer): Promise<void> {
  const { request, reply } = controller;
  const written = answer.write(reply);
  const body = written instanceof Promise ? await written : written;
  // What a page shows depends on who asks, so no shared cache may keep it.
  if (!reply.hasHeader('cache-control'))
    reply.header('cache-control', controller.currentUser ? 'no-store' : 'private, no-cache');
  // What is left of an upload that was turned away is read and dropped, or the client would not get the answer.
  if (!request.raw.complete) request.raw.unpipe().resume();
  varyBy(reply, 'Accept');
  const saving = hasLanguages() && rememberLanguage(controller);
  if (saving) await saving;
  if (hasLanguages() && !controller.wantsJson) {
    for (const name of ['Accept-Language', 'Cookie']) varyBy(reply, name);
    if (!reply.hasHeader('content-language')) reply.header('content-language', currentLocale());
  }
  reply.code(answer.status).send(body);
}

/**
 * Runs the filters and the action. A multipart body is read only after the filters, so that a
 * rejected client cannot fill the disk.
 */
async function perform(
  controller: Controller,
  filters: readonly Filter[],
  readsCookies: boolean,
): Promise<Answer> {
  const { request } = controller;
  const [hasFiles, arrivedAt] = [request.isMultipart(), Date.now()];
  const mayBeForm = readsCookies && controller.isPost;
  if (request.url.includes('%') && !isReadableForm(request.url)) throw notUtf8('address');
  if (readsCookies) refuseOtherSites(request);
  if (readsCookies && !hasFiles) refuseMissingToken(controller);
  if (controller.identify !== Controller.prototype.identify)
    controller.currentUser = await controller.identify();
  for (const filter of filters) {
    const halt = await filter(controller);
    if (halt instanceof Answer) return mayBeForm ? turnAway(controller, halt, arrivedAt) : halt;
  }
  const run = (): Promise<Answer> =>
    mayBeForm && isSentForm(controller) ? runForm(controller, arrivedAt) : runAction(controller);
  if (!hasFiles) return await run();
  return withMultipartBody(request, async () => {
    try {
      if (readsCookies) refuseMissingToken(controller);
      return await run();
    } catch (error) {
      if (!(error instanceof RecordNotFound)) await holdDraft(controller);
      throw error;
    }
  });
}

export function handlerFor({
  controller: Class,
  action,
  hasTextKey,
}: Route): (request: FastifyRequest, reply: FastifyReply) => Promise<unknown> {
  const filters = filtersFor(Class, action);
  return (request, reply) => {
    const params = Object(request.params);
    if (hasTextKey) params.id = idInSegment(params.id);
    const controller = new Class({ request, reply, action });
    if (hasLanguages()) chooseLanguage(controller);
    return afresh(scopeOf(controller), async () => {
      try {
        const answer = await paced(() =>
          perform(controller, filters, Class.readsCookies !== false),
        );
        const unfinished = awaitedBy(controller);
        if (unfinished) await unfinished;
        await send(controller, answer);
      } catch (error) {
        await sendFailure(controller, error, (answer) => send(controller, answer));
      }
      return reply;
    });
  };
}

function isControllerClass(value: unknown): value is typeof Controller {
  return typeof value === 'function' && value.prototype instanceof Controller;
}

/** For a request that fails before it reaches a controller. */
export async function handleError(
  { fallbacks }: Router,
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<void> {
  const { ApplicationController: Own } = await importModule(
    'app/controllers/application_controller',
  );
  const path = `${request.url.split('?', 1)[0]}/`;
  const fallback = fallbacks.findLast(({ prefix }) => path.startsWith(`${prefix}/`));
  const Class = fallback?.controller ?? (isControllerClass(Own) ? Own : Controller);
  const controller = new Class({ request, reply, action: '' });
  if (hasLanguages()) chooseLanguage(controller);
  await afresh(scopeOf(controller), async () => {
    // So that the error page's layout knows who is logged in.
    controller.currentUser = await controller.identify().catch(() => undefined);
    await sendFailure(controller, error, (answer) => send(controller, answer));
  });
  await reply;
}
