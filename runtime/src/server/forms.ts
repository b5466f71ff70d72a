import type { Row } from '../database/rows.ts';
import type { Answer, Controller } from '../http/controller.ts';
import { deleteDraft, PAGE_FIELD } from '../http/forms/drafts.ts';
import { deleteKeptFiles, withKeptFiles } from '../http/forms/kept_files.ts';
import { earlierAnswer, runOnce } from '../http/forms/once.ts';
import { isValidPass, PASS_FIELD } from '../http/forms/passes.ts';
import { isSentForm } from '../http/forms/sent_form.ts';
import { sweepForms } from '../http/forms/sweeping.ts';
import { ONCE_FIELD } from '../http/guards/csrf_token.ts';
import { HttpError } from '../http/http_error.ts';
import { runAction } from '../http/inner_request.ts';
import { log } from '../kernel/logging.ts';
import { withMultipartBody } from './multipart.ts';
import { isRecordForm, unsavedAfterRedirect } from './unsaved.ts';

// What happens before and after the action when a browser submits a form. docs/forms.md describes
// what the user sees.

const isRedirect = ({ status }: Answer): boolean => status >= 300 && status < 400;

/**
 * Runs a form's action once. The response is rendered here, while the uploads still exist, because
 * a form that is shown again has to keep them.
 */
export function runForm(controller: Controller, arrivedAt: number): Promise<Answer> {
  const { body } = controller;
  // An action may pass its whole body on, or check it against a strict schema.
  Object.defineProperty(body, ONCE_FIELD, { enumerable: false });
  sweepForms();
  return runOnce(controller, arrivedAt, async (finish) => {
    const answer = await withKeptFiles(body, async () => finish(await runAction(controller)));
    if (!isRedirect(answer) || answer.source.flash?.alert) return answer;
    await deleteKeptFiles(body);
    await deleteDraft(controller).catch((err: unknown) => log().warn({ err }, 'A draft was left'));
    return answer;
  });
}

async function afterHalt(controller: Controller, halt: Answer, arrivedAt: number): Promise<Answer> {
  if (!isSentForm(controller)) return halt;
  const earlier = await earlierAnswer(controller, arrivedAt);
  return earlier ?? (isRecordForm(controller) ? unsavedAfterRedirect(controller, halt) : halt);
}

/**
 * The response to a form that a filter has rejected with `halt`. Its files are read only if it has
 * a valid pass.
 */
export async function turnAway(
  controller: Controller,
  halt: Answer,
  arrivedAt: number,
): Promise<Answer> {
  const { request } = controller;
  if (!isRedirect(halt)) return halt;
  if (!request.isMultipart()) return afterHalt(controller, halt, arrivedAt);
  if (!request.headers.accept?.includes('text/html')) return halt;
  const admits = async (fields: Row): Promise<boolean> =>
    PAGE_FIELD in fields && isValidPass(fields[PASS_FIELD]);
  try {
    return await withMultipartBody(request, () => afterHalt(controller, halt, arrivedAt), admits);
  } catch (error) {
    if (error instanceof HttpError && !request.body) return halt;
    throw error;
  }
}
