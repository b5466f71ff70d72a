import type { FastifyReply, FastifyRequest } from 'fastify';
import { Answer, Controller } from '../controller/controller.ts';
import { type Filter, filtersFor } from '../controller/filters.ts';
import { refuseForgery } from '../controller/forgery.ts';
import type { Route } from '../controller/routes.ts';
import { afresh } from '../scope.ts';
import { sendFailure } from './failures.tsx';

async function send({ reply }: Controller, answer: Answer): Promise<void> {
  const body = await answer.write(reply);
  // What a page shows depends on who asks, so no shared cache may keep it.
  if (!reply.hasHeader('cache-control')) reply.header('cache-control', 'private, no-cache');
  reply.code(answer.status).header('vary', 'Accept').send(body);
}

async function perform(controller: Controller, filters: readonly Filter[]): Promise<Answer> {
  refuseForgery(controller);
  for (const filter of filters) {
    const halt = await filter(controller);
    if (halt instanceof Answer) return halt;
  }
  const { actionName } = controller;
  const answer: unknown = await Reflect.get(controller, actionName).call(controller);
  if (answer instanceof Answer) return answer;
  throw new TypeError(
    `${controller.constructor.name}#${actionName} has to return this.render(), .redirect(), .json() or .head().`,
  );
}

export function handlerFor({
  controller: Class,
  action,
}: Route): (request: FastifyRequest, reply: FastifyReply) => Promise<unknown> {
  const filters = filtersFor(Class, action);
  return (request, reply) => {
    const controller = new Class({ request, reply, action });
    return afresh({ controller }, async () => {
      try {
        await send(controller, await perform(controller, filters));
      } catch (error) {
        await sendFailure(controller, error, (answer) => send(controller, answer));
      }
      return reply;
    });
  };
}

/** For a request that fails before it reaches a controller. */
export async function handleError(
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<void> {
  const controller = new Controller({ request, reply, action: '' });
  await afresh({ controller }, () =>
    sendFailure(controller, error, (answer) => send(controller, answer)),
  );
  await reply;
}
