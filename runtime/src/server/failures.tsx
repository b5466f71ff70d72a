import type { VNode } from 'preact';
import { isTemporary } from '../database/errors.ts';
import { Answer, type Controller } from '../http/controller.ts';
import { comesFromElsewhere } from '../http/guards/forgery.ts';
import { HttpError } from '../http/http_error.ts';
import { rescuesFor } from '../http/rescues.ts';
import { translate } from '../kernel/language/messages.ts';
import { log } from '../kernel/logging.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { environment } from '../kernel/settings.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import { RecordInUse, ValidationError } from '../model/errors.ts';
import { findView } from '../rendering/lookup.ts';
import { PlainLayout } from '../rendering/render.tsx';
import { PageHeader } from '../views/page.tsx';
import { failureMessage, statusTitle } from './status_titles.ts';
import { isRecordForm, unsavedAfterFailure } from './unsaved.ts';

const RETRY_SECONDS = 2;

/**
 * The props of the app's error page, which is the default export of `app/views/errors/show.tsx`.
 *
 * @example
 * ```tsx
 * export default function ErrorView({ status, title, message }: ErrorProps) {
 *   return (
 *     <>
 *       <PageHeader title={title} />
 *       <p>{status === 404 ? 'We could not find that page.' : message}</p>
 *     </>
 *   );
 * }
 * ```
 */
export interface ErrorProps {
  /** The HTTP status code. */
  status: number;
  /** A heading for the page, such as "Not found". */
  title: string;
  /** An explanation for the visitor. In production, a 500 never shows the error's own message. */
  message: string;
  /** The stack trace of a 500, in development only. */
  stack?: string | undefined;
}

function statusOf(error: unknown): number {
  if (error instanceof HttpError) return error.status;
  if (error instanceof RecordNotFound) return 404;
  if (error instanceof RecordInUse) return 409;
  if (error instanceof ValidationError) return error.errors.status;
  // Fastify's own, such as for a body that is too large or is not JSON.
  const code =
    error instanceof Error &&
    'statusCode' in error &&
    /^FST_/.test(String(Reflect.get(error, 'code')))
      ? error.statusCode
      : 500;
  return typeof code === 'number' && code >= 400 && code < 500 ? code : 500;
}

function busy(err: unknown): HttpError {
  log().warn({ err }, 'The database was too busy for the request');
  return new HttpError(503, translate('The database is busy. Please try again in a moment.'), {
    'retry-after': String(RETRY_SECONDS),
  });
}

/** What to answer with. In development there may be a `page` that explains the error, in place of the app's own. */
async function describe(
  controller: Controller,
  error: unknown,
): Promise<ErrorProps & { page?: Answer | undefined }> {
  if (error instanceof SecurityViolation) {
    log().warn(error.message);
    return { status: 403, title: statusTitle(403), message: translate('You may not do this.') };
  }
  const status = statusOf(error);
  const development =
    status >= 500 && environment() === 'development'
      ? await import('./development/errors/answer.tsx')
      : undefined;
  if (status !== 500 && error instanceof Error) {
    const [title, message] = [statusTitle(status), failureMessage(error, status)];
    return { status, title, message, page: development?.pageForMigrations(error) };
  }
  const { advice, stack, page, logged = error } = development?.explain(controller, error) ?? {};
  log().error({ err: logged }, 'The request failed');
  return {
    status: 500,
    title: translate('Something went wrong'),
    message: advice ?? translate('The error has been logged. Please try again later.'),
    stack,
    page,
  };
}

function PlainError({ title, message, stack }: ErrorProps): VNode {
  return (
    <>
      <PageHeader title={title} />
      <p>{message}</p>
      {stack && <pre>{stack}</pre>}
    </>
  );
}

/** The controller's own answer to an error, or else the error that is left: this one, or one that a handler threw. */
async function rescued(controller: Controller, error: unknown): Promise<unknown> {
  try {
    for (const rescue of rescuesFor(controller.constructor, error)) {
      const answer = await rescue.answer(error, controller);
      if (answer instanceof Answer) return answer;
    }
    return error;
  } catch (other) {
    return other;
  }
}

/** Sends the answer for an error. If the app's own error page or layout fails too, a plain one stands in. */
export async function sendFailure(
  controller: Controller,
  thrown: unknown,
  send: (answer: Answer) => Promise<void>,
): Promise<void> {
  const left = await rescued(controller, thrown);
  if (left instanceof Answer) return send(left);
  const error = isTemporary(left) ? busy(left) : left;
  if (error instanceof HttpError) controller.reply.headers(error.headers);
  const { page, ...props } = await describe(controller, error);
  const { status, message, stack } = props;
  if (controller.wantsJson) {
    return send(
      controller.json(
        error instanceof ValidationError ? { errors: error.errors } : { error: message, stack },
        status,
      ),
    );
  }
  if (page) return send(page);
  // Another site's form gets nothing of its own shown here.
  const hasText = isRecordForm(controller) && !comesFromElsewhere(controller.request);
  try {
    await send(
      hasText
        ? await unsavedAfterFailure(controller, props)
        : controller.render((await findView<ErrorProps>('errors/show')) ?? PlainError, props, {
            status,
          }),
    );
  } catch (pageError) {
    if (status !== 500) log().error({ err: pageError }, 'The error page failed');
    await send(controller.render(PlainError, props, { status, layout: PlainLayout }));
  }
}
