import type { Row } from '../database/rows.ts';
import type { Answer, Controller } from '../http/controller.ts';
import { deleteDraft, PAGE_FIELD } from '../http/forms/drafts.ts';
import { deleteKeptFiles, withKeptFiles } from '../http/forms/kept_files.ts';
import { earlierAnswer, runOnce } from '../http/forms/once.ts';
import { isValidPass, PASS_FIELD } from '../http/forms/passes.ts';
import { isSentForm, ONCE_FIELD } from '../http/forms/sent_form.ts';
import { sweepForms } from '../http/forms/sweeping.ts';
import { HttpError } from '../http/http_error.ts';
import { runAction } from '../http/inner_request.ts';
import { log } from '../kernel/logging.ts';
import { withMultipartBody } from './multipart.ts';
import { isRecordForm, unsavedAfterRedirect } from './unsaved.ts';

// The way of a form that a browser has sent, around its action. docs/forms.md describes what the user sees.

const isRedirect = ({ status }: Answer): boolean => status >= 300 && status < 400;

/** The answer is rendered in here, since a form that comes back has to keep the request's files. */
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

/** The answer to a form that a filter has turned away with `halt`. Its files are read only if it has a pass. */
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
