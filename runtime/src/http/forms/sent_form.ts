import { createHash } from 'node:crypto';
import type { Row } from '../../database/rows.ts';
import { MARK_PREFIX } from '../../model/write/form_marks.ts';
import { UploadedFile } from '../../storage/files.ts';
import type { Controller } from '../controller.ts';
import { isMasked, ONCE_FIELD, TOKEN_FIELD } from '../guards/csrf_token.ts';
import { PASS_FIELD } from './passes.ts';

/** Whether the request is a browser's submission of a `<Form>` or a `<RecordForm>`. */
export function isSentForm(controller: Controller): boolean {
  const { body } = controller;
  return (
    controller.isPost && !!body[ONCE_FIELD] && isMasked(body[TOKEN_FIELD]) && !controller.wantsJson
  );
}

/** A hash of what the user entered, including the contents of files. */
export async function fingerprintOf(body: Row): Promise<string> {
  const hash = createHash('sha256');
  for (const [name, values] of Object.entries(body)) {
    if (name === ONCE_FIELD || name === PASS_FIELD || name.startsWith(MARK_PREFIX)) continue;
    hash.update(JSON.stringify([name, values]));
    for (const value of [values].flat())
      if (value instanceof UploadedFile)
        for await (const chunk of await value.open()) hash.update(chunk);
  }
  return hash.digest('base64url');
}
