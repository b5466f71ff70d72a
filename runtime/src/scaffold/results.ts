import type { Row } from '../database/rows.ts';
import type { Answer } from '../http/controller.ts';
import { HttpError } from '../http/http_error.ts';
import { translate } from '../kernel/language/messages.ts';
import { RecordNotFound } from '../kernel/not_found.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import { Errors, RecordInUse, ValidationError } from '../model/errors.ts';
import { fullMessage } from '../model/full_messages.ts';
import type { Named } from '../model/names.ts';
import type { Key } from '../model/record.ts';

/**
 * The failed case of an `ActionResult`: why the action did not do its work.
 *
 * @example
 * ```ts
 * function explain({ status, errors }: Refusal): string {
 *   return status === 422 ? `Check ${listed(Object.keys(errors))}.` : 'This was not possible.';
 * }
 * ```
 */
export interface Refusal {
  /** Distinguishes a refusal from a success. */
  ok: false;
  /** The HTTP status that the action would have responded with, such as 403 or 422. */
  status: number;
  /** The messages for each field. Those about the whole record are under `base`. */
  errors: Record<string, string[]>;
}

/**
 * What `performAction` returns: a success with the record's `id`, or a `Refusal`. The `id` can be
 * missing if the app overrides `create`.
 *
 * @example
 * ```ts
 * function summarize(result: ActionResult): string {
 *   return result.ok ? `Saved record ${result.id}` : `Failed with status ${result.status}`;
 * }
 * ```
 */
export type ActionResult = { ok: true; id?: Key | undefined } | Refusal;

function forbidden(): string {
  return translate('You may not do this');
}

function because(status: number, message: string): Refusal {
  return { ok: false, status, errors: { base: [message] } };
}

export function invalid(errors: Errors): Refusal {
  return { ok: false, status: errors.status, errors: errors.toJSON() };
}

/** "Title can't be blank. Body is too long" */
export function reasonsOf(model: Named, { errors }: Refusal): string {
  const reasons = Object.entries(errors).flatMap(([field, texts]) =>
    texts.map((text) => fullMessage(model, field, text)),
  );
  return reasons.join('. ').replace(/\.$/, '');
}

/**
 * Converts an expected error to a `Refusal`. It accepts `ValidationError`, `SecurityViolation`,
 * `RecordNotFound`, `RecordInUse`, and an `HttpError` with a status below 500. Any other error is
 * thrown again.
 *
 * @example
 * ```ts
 * async function publish(post: Post): Promise<ActionResult> {
 *   try {
 *     await post.update({ published: true });
 *     return { ok: true, id: post.id };
 *   } catch (error) {
 *     return refusalFor(error);
 *   }
 * }
 * ```
 */
export function refusalFor(error: unknown): Refusal {
  if (error instanceof ValidationError) return invalid(error.errors);
  if (error instanceof SecurityViolation)
    return error.field
      ? {
          ok: false,
          status: 403,
          errors: { [error.field]: [translate('may not be changed by you')] },
        }
      : because(403, forbidden());
  if (error instanceof RecordNotFound) return because(404, error.message);
  if (error instanceof RecordInUse) return because(409, error.message);
  if (error instanceof HttpError && error.status < 500) return because(error.status, error.message);
  throw error;
}

/** Reads the reason from a response that rejected the request. */
export function refusalIn({ status, source: { data, flash, view } }: Answer): Refusal {
  const { errors, error }: Row = Object(data ?? Reflect.get(Object(view?.props), 'record'));
  if (errors instanceof Errors && !errors.isEmpty) return invalid(errors);
  const message = typeof error === 'string' ? error : (flash?.alert ?? forbidden());
  return because(status < 400 ? 403 : status, message);
}
