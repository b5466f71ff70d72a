import type { Row } from '../../database/rows.ts';
import { randomToken } from '../../kernel/secrets.ts';
import { localPath } from '../../kernel/text/urls.ts';
import { KEPT_PREFIX } from '../../model/fields/attachments.ts';
import { UploadedFile } from '../../storage/files.ts';
import type { Controller } from '../controller.ts';
import { browserToken } from '../guards/csrf_token.ts';
import { keepSentFiles } from './kept_files.ts';
import { DAY, Note } from './notes.ts';
import { isValidPass, PASS_FIELD } from './passes.ts';

// A draft holds the content of a record's form that could not be saved, for example because the
// session had ended. The form's page restores the draft, but only in the same browser.

/** The address of the page that has the form. */
export const PAGE_FIELD = '_page';
/** Names an input whose text is neither kept nor shown. */
export const SECRET_FIELD = '_secret';
export const DRAFT_FIELD = '_draft';

const SECRET_NAME = /(^|_)(password|passphrase|secret|token)(_|$)/i;
const DRAFT_IN_URL = /[?&]_draft=[^&]*$/;

interface Draft {
  /** Where the form was sent. */
  action: string;
  fields: Row;
}

function noteFor({ cookies }: Controller, token: unknown): Note<Draft> {
  return new Note(JSON.stringify(['draft', browserToken(cookies), token]));
}

/** The path of the page that shows the current request's form. */
export function pageOfForm({ body, request }: Controller): string | undefined {
  return localPath(
    request.method === 'GET' ? request.originalUrl.replace(DRAFT_IN_URL, '') : body[PAGE_FIELD],
  );
}

export function withoutSecrets(body: Row): [name: string, value: unknown][] {
  const secrets = [body[SECRET_FIELD]].flat();
  return Object.entries(body).filter(
    ([name]) => !secrets.includes(name) && !SECRET_NAME.test(name),
  );
}

/**
 * Saves a draft, and returns the path that opens the form with it. Returns `undefined` if the form
 * has no valid pass or page.
 */
export async function keepDraft(controller: Controller): Promise<string | undefined> {
  const page = pageOfForm(controller);
  if (!page || !(await isValidPass(controller.body[PASS_FIELD]))) return undefined;
  const [fields, files] = [new Map<string, unknown>(), new Map<string, unknown>()];
  for (const [name, value] of withoutSecrets(controller.body))
    if ([value].flat().some((each) => each instanceof UploadedFile))
      files.set(KEPT_PREFIX + name, await keepSentFiles(controller.body, name));
    else fields.set(name, value);
  const token = randomToken();
  const draft = {
    action: controller.request.url,
    fields: Object.fromEntries([...fields, ...files]),
  };
  await noteFor(controller, token).write(draft, DAY);
  return `${page}${page.includes('?') ? '&' : '?'}${DRAFT_FIELD}=${token}`;
}

export function readDraft(controller: Controller): Promise<Draft | undefined> {
  return noteFor(controller, controller.param(DRAFT_FIELD)).read();
}

/** Deletes the draft of a form that has been saved, so that Back does not restore it. */
export async function deleteDraft(controller: Controller): Promise<void> {
  const token = controller.body[DRAFT_FIELD];
  const note = token ? noteFor(controller, token) : undefined;
  if (await note?.read()) await note?.delete();
}
