import type { ComponentChildren, VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { ENTER_BUTTON } from '../http/finding.ts';
import { DRAFT_FIELD, PAGE_FIELD, pageOfForm } from '../http/forms/drafts.ts';
import { newPass, PASS_FIELD, preparePasses } from '../http/forms/passes.ts';
import { VERSION_FIELD } from '../http/guards/preconditions.ts';
import { translatable, translate, translateLabel } from '../kernel/language/messages.ts';
import { localPath } from '../kernel/text/urls.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import { loadRows } from '../model/inside/entries.ts';
import type { AnyModel } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import { fullVersionOf } from '../model/write/versions.ts';
import { useLoaded } from '../rendering/render.tsx';
import { digestOfChoices } from './choices.tsx';
import { OtherErrors } from './other_errors.tsx';
import { formOf } from './page.tsx';
import { sentFieldsOf, useDraft } from './saving/sent_fields.ts';

export interface RecordFormProps {
  /** The new or saved record that the form edits. Its validation errors are shown. */
  record: AnyModel;
  /** The path to post to: usually `/posts` for a new record and `/posts/1` for a saved one. */
  action: string;
  /** The text of the submit button. */
  button: string;
  /**
   * The path of the Cancel link; without it there is no link. If the request has a `ret` parameter
   * (see `modalPath`), the link goes there instead.
   */
  cancel?: string;
  /** The form's fields, and any other markup. */
  children: ComponentChildren;
}

const DRAFT_MESSAGES = {
  restored: translatable('This is what you had typed. It is not saved yet.'),
  gone: translatable('What you had typed has been saved, or is no longer kept.'),
};

/**
 * The hidden inputs that let the server give users their text back if it rejects the form. They
 * must come before any file input.
 */
function WayBack(): VNode {
  const controller = currentController();
  const needsPass = controller.currentUser !== undefined;
  if (needsPass && !newPass()) useLoaded('passes', preparePasses);
  const [pass, draft] = [needsPass && newPass(), controller.param(DRAFT_FIELD)];
  const posted = controller.isPost ? '' : undefined;
  return (
    <>
      <input type="hidden" name={PAGE_FIELD} value={pageOfForm(controller)} data-posted={posted} />
      {pass && <input type="hidden" name={PASS_FIELD} value={pass} />}
      {draft && <input type="hidden" name={DRAFT_FIELD} value={draft} />}
    </>
  );
}

/**
 * A form that creates or edits a record. Put a `FormField`, or a specific component such as
 * `TextField`, inside it for each field. In the action that receives the form, call `submit`, and
 * render the same view again if that returns false.
 *
 * The form always uses POST. It adds the CSRF token, a summary of the validation errors, the errors
 * of fields that have no input, and the buttons. It is multipart if the model has an attachment. A
 * double click saves once, and `submit` detects when someone else has changed the same field since
 * the form was opened.
 *
 * It throws `SecurityViolation` (a 403) if the user may not write the record. For a form without a
 * record, use `Form`.
 *
 * @example
 * ```tsx
 * function EditView({ post }: { post: Post }) {
 *   return (
 *     <RecordForm record={post} action={`/posts/${post.id}`} button="Save" cancel="/posts">
 *       <FormField record={post} name="title" />
 *       <FormField record={post} name="body" hint="Plain text only." />
 *     </RecordForm>
 *   );
 * }
 *
 * class PostsController extends ApplicationController {
 *   async edit() {
 *     return this.render(EditView, { post: await Post.find(this.param('id')) });
 *   }
 *
 *   async update() {
 *     const post = await Post.find(this.param('id'));
 *     post.fill(this.body, ['title', 'body']);
 *     if (!(await submit(post))) return this.renderInvalid(post, EditView, { post });
 *     return this.redirect(`/posts/${post.id}`, { notice: 'The post was saved.' });
 *   }
 * }
 * ```
 */
export function RecordForm({ record, action, button, cancel, children }: RecordFormProps): VNode {
  if (!record.isWritable()) throw new SecurityViolation('write', record.constructor.name);
  const { attachments, links, inside } = stateOf(record).definition;
  // The rows are part of the version.
  if (inside.size > 0) useLoaded(`stored rows ${action}`, () => loadRows(record));
  const { errors } = record;
  const draft = useDraft(record, action);
  const version = record.isNew ? '' : fullVersionOf(record);
  // A form that comes back keeps the version it was opened at, until the user has been told of a newer one.
  const sent = sentFieldsOf(record)[VERSION_FIELD];
  const openedAt = (!errors.isConflict && typeof sent === 'string' && sent) || version;
  const content = (
    <>
      {/* Enter presses a form's first button, which must not be a field's Find. */}
      <input type="submit" name={ENTER_BUTTON} hidden />
      <WayBack />
      {version && <input type="hidden" name={VERSION_FIELD} value={openedAt} />}
      {draft && (
        <p class="flash alert" role="status">
          {translateLabel(DRAFT_MESSAGES[draft])}
        </p>
      )}
      {!errors.isEmpty && (
        <p class="flash alert" role="alert">
          {errors.on('base').join('. ') ||
            translate('This could not be saved. Please check the fields that are marked.')}
        </p>
      )}
      {children}
      <OtherErrors record={record} />
      <div class="actions">
        <button type="submit" class="button primary">
          {translateLabel(button)}
        </button>
        {cancel && (
          <a class="button" href={localPath(currentController().params.ret) ?? cancel}>
            {translate('Cancel')}
          </a>
        )}
      </div>
    </>
  );
  const form = { action, multipart: attachments.length > 0, class: 'form card', children: content };
  return formOf(form, { version, choices: links.size > 0 ? digestOfChoices() : '' });
}
