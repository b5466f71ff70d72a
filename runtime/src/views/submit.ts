import { ROWS_BUTTON } from '../assets/browser/enhancements/protocol.ts';
import { currentController } from '../http/controller.ts';
import { isFinding } from '../http/finding.ts';
import { guardVersion } from '../http/guards/preconditions.ts';
import { unknownBodyProblem } from '../http/guards/unknown_body.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import type { AnyModel } from '../model/model.ts';
import { loadForRules } from '../model/query/lookups.ts';
import { reportStale, staleDestroy } from '../model/write/versions.ts';
import { hasMarks, loadVersioned, saveMerged } from './saving/merge.ts';

interface SubmitOptions {
  /**
   * Fails with a validation error if the body has keys but none of them is a field of the record.
   * This catches a client that wraps its fields, as in `{ "post": { … } }`.
   */
  rejectUnknownBody?: boolean;
}

/**
 * Saves a record that was filled from a form or a JSON request, and returns whether it was saved.
 * Use it instead of `record.save()` in an action that receives a `RecordForm`. When it returns
 * false, answer with `this.renderInvalid`.
 *
 * It returns false in these cases:
 *
 * - The record is not valid.
 * - Someone else has changed the same field since the form was opened, or a JSON client's
 *   `If-Match` header names an older version (optimistic locking).
 * - The user pressed the Find button of a reference field, or a button that adds, removes or moves
 *   a row, and not the submit button.
 *
 * It throws `SecurityViolation` (a 403) if the user may not write the record.
 *
 * @example
 * ```tsx
 * function NewView({ post }: { post: Post }) {
 *   return (
 *     <RecordForm record={post} action="/posts" button="Create post">
 *       <FormField record={post} name="title" />
 *     </RecordForm>
 *   );
 * }
 *
 * class PostsController extends ApplicationController {
 *   async create() {
 *     const post = Post.build({ user: this.currentUser }).fill(this.body, ['title']);
 *     if (!(await submit(post))) return this.renderInvalid(post, NewView, { post });
 *     return this.redirect('/posts', { notice: 'The post was created.' });
 *   }
 * }
 * ```
 */
export async function submit(record: AnyModel, options: SubmitOptions = {}): Promise<boolean> {
  const { body } = currentController();
  await loadForRules([record]);
  if (!record.isWritable()) throw new SecurityViolation('write', record.constructor.name);
  if (isFinding(body) || body[ROWS_BUTTON]) return false;
  await loadVersioned(record);
  const problem = options.rejectUnknownBody && unknownBodyProblem(record, body);
  if (problem) {
    await record.isValid();
    record.errors.add('base', problem);
    return false;
  }
  if (hasMarks(record, body)) return saveMerged(record, body);
  if (guardVersion(record)) return record.save();
  reportStale(record);
  return false;
}

/**
 * Destroys a record in an action, with optimistic locking. If the request's `If-Match` header names
 * an older version of the record, nothing is destroyed and the response is a 409. Otherwise it
 * behaves like `record.destroy()`.
 *
 * @example
 * ```ts
 * class PostsController extends ApplicationController {
 *   async destroy() {
 *     await submitDestroy(await Post.find(this.param('id')));
 *     return this.wantsJson ? this.head(204) : this.redirect('/posts');
 *   }
 * }
 * ```
 */
export async function submitDestroy(record: AnyModel): Promise<void> {
  await loadVersioned(record);
  if (record.isDestroyable() && !guardVersion(record)) throw staleDestroy();
  await record.destroy();
}
