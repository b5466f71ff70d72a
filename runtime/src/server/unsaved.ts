import type { Answer, Controller } from '../http/controller.ts';
import { keepDraft, pageOfForm } from '../http/forms/drafts.ts';
import { isSentForm } from '../http/forms/sent_form.ts';
import { isValidToken, TOKEN_FIELD } from '../http/guards/csrf_token.ts';
import { translate } from '../kernel/language/messages.ts';
import { log } from '../kernel/logging.ts';
import { UnsavedPage } from '../views/saving/unsaved.tsx';

// When a record's form is turned away or fails, the user gets their text back.

const drafts = new WeakMap<Controller, Promise<string | undefined>>();

export function isRecordForm(controller: Controller): boolean {
  return isSentForm(controller) && pageOfForm(controller) !== undefined;
}

/** Call it while the request's files are still there. The page has the text even if this fails. */
export function holdDraft(controller: Controller): Promise<string | undefined> {
  const draft =
    drafts.get(controller) ??
    keepDraft(controller).catch((err: unknown) => void log().warn({ err }, 'No draft was kept'));
  drafts.set(controller, draft);
  return draft;
}

interface Failure {
  status: number;
  message: string;
}

function reasonFor({ cookies, body }: Controller, { status, message }: Failure): string {
  if (status === 404)
    return translate('The record has been destroyed, or you may no longer see it.');
  return status === 403 && !isValidToken(cookies, body[TOKEN_FIELD])
    ? translate('The form has expired. Your session may have ended.')
    : message;
}

export async function unsavedAfterFailure(
  controller: Controller,
  failure: Failure,
): Promise<Answer> {
  const { status } = failure;
  const href = status === 404 ? undefined : await holdDraft(controller);
  const props = {
    // The failure may have come after the save.
    title:
      status === 500 || status === 409
        ? translate('Your changes may not have been saved')
        : translate('Your changes were not saved'),
    reason: reasonFor(controller, failure),
    body: controller.body,
    way: href ? { label: translate('Go back to the form'), href } : undefined,
  };
  return controller.render(UnsavedPage, props, { status });
}

/**
 * Shown instead of a filter's redirect, which would lose the user's text. Its link to the form
 * passes through the same filter, and so through the login.
 */
export async function unsavedAfterRedirect(controller: Controller, halt: Answer): Promise<Answer> {
  const href = await holdDraft(controller);
  const hasEnded = !controller.currentUser && href !== undefined;
  const props = {
    title: translate('Your changes were not saved'),
    reason: hasEnded
      ? translate('Your session has ended.')
      : (halt.source.flash?.alert ?? translate('You may not do this.')),
    body: controller.body,
    way: href
      ? {
          label: hasEnded
            ? translate('Log in and go back to the form')
            : translate('Go back to the form'),
          href,
        }
      : undefined,
  };
  return controller.render(UnsavedPage, props, { status: 403 });
}
