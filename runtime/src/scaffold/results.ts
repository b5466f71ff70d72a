import type { Row } from '../database/rows.ts';
import type { Answer } from '../http/controller.ts';
import { HttpError } from '../http/http_error.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { humanize } from '../kernel/text/words.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import { Errors, RecordInUse, ValidationError } from '../model/errors.ts';
import type { Key } from '../model/record.ts';

/** Why an action did not do its work. */
export interface Refusal {
  ok: false;
  status: number;
  /** By field, or under "base". */
  errors: Record<string, string[]>;
}

/** An app's own `create` may succeed without saying which record it has made. */
export type ActionResult = { ok: true; id?: Key | undefined } | Refusal;

const FORBIDDEN = 'You may not do this';

function because(status: number, message: string): Refusal {
  return { ok: false, status, errors: { base: [message] } };
}

export function invalid(errors: Errors): Refusal {
  return { ok: false, status: errors.status, errors: errors.toJSON() };
}

/** "Title can't be blank. Body is too long" */
export function reasonsOf({ errors }: Refusal): string {
  const reasons = Object.entries(errors).flatMap(([field, texts]) =>
    texts.map((text) => (field === 'base' ? text : `${humanize(field)} ${text}`)),
  );
  return reasons.join('. ').replace(/\.$/, '');
}

/** The refusal that an error stands for. Any other error is thrown again. */
export function refusalFor(error: unknown): Refusal {
  if (error instanceof ValidationError) return invalid(error.errors);
  if (error instanceof SecurityViolation)
    return error.field
      ? { ok: false, status: 403, errors: { [error.field]: ['may not be changed by you'] } }
      : because(403, FORBIDDEN);
  if (error instanceof RecordNotFound) return because(404, error.message);
  if (error instanceof RecordInUse) return because(409, error.message);
  if (error instanceof HttpError && error.status < 500) return because(error.status, error.message);
  throw error;
}

/** What an answer that turned the request away says about why. */
export function refusalIn({ status, source: { data, flash, view } }: Answer): Refusal {
  const { errors, error }: Row = Object(data ?? Reflect.get(Object(view?.props), 'record'));
  if (errors instanceof Errors && !errors.isEmpty) return invalid(errors);
  const message = typeof error === 'string' ? error : (flash?.alert ?? FORBIDDEN);
  return because(status < 400 ? 403 : status, message);
}
