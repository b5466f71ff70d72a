import type { ComponentChildren, VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { ENTER_BUTTON } from '../http/finding.ts';
import { VERSION_FIELD } from '../http/guards/preconditions.ts';
import { localPath } from '../kernel/text/urls.ts';
import { humanize } from '../kernel/text/words.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import type { AnyModel } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import { linksVersionOf, versionOf } from '../model/write/versions.ts';
import { currentPage } from '../rendering/render.tsx';
import { Form } from './page.tsx';

export interface RecordFormProps {
  record: AnyModel;
  action: string;
  /** The text of the button that saves. */
  button: string;
  /** Where the Cancel link leads. */
  cancel?: string;
  children: ComponentChildren;
}

/** The errors of fields that the form has no input for. */
function OtherErrors({ record }: { record: AnyModel }): ComponentChildren {
  const { explained } = currentPage();
  return Object.entries(record.errors.toJSON())
    .filter(([name]) => name !== 'base' && !explained.has(name))
    .map(([name, messages]) => (
      <p key={name} class="error">{`${humanize(name)} ${messages.join(', and ')}`}</p>
    ));
}

/** A form for a record: a summary of its errors, its fields, and the buttons. */
export function RecordForm({ record, action, button, cancel, children }: RecordFormProps): VNode {
  const hasFiles = stateOf(record).definition.attachments.length > 0;
  const { errors } = record;
  // A form that comes back keeps the version it was opened at, until the user has been told of a newer one.
  const sent = currentController().body[VERSION_FIELD];
  const version =
    (!errors.isConflict && typeof sent === 'string' && sent) ||
    versionOf(record) + linksVersionOf(record);
  if (!record.isWritable()) throw new SecurityViolation('write', record.constructor.name);
  return (
    <Form action={action} multipart={hasFiles} class="form card">
      {/* Enter presses a form's first button, which must not be a field's Find. */}
      <input type="submit" name={ENTER_BUTTON} hidden />
      {!record.isNew && <input type="hidden" name={VERSION_FIELD} value={version} />}
      {!errors.isEmpty && (
        <p class="flash alert" role="alert">
          {errors.on('base').join('. ') ||
            'This could not be saved. Please check the fields that are marked.'}
        </p>
      )}
      {children}
      <OtherErrors record={record} />
      <div class="actions">
        <button type="submit" class="button primary">
          {button}
        </button>
        {cancel && (
          <a class="button" href={localPath(currentController().params.ret) ?? cancel}>
            Cancel
          </a>
        )}
      </div>
    </Form>
  );
}
