import type { ComponentChildren, VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { guardVersion, VERSION_FIELD } from '../http/guards/preconditions.ts';
import { unknownBodyProblem } from '../http/guards/unknown_body.ts';
import { localPath } from '../kernel/text/urls.ts';
import { humanize } from '../kernel/text/words.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import { isBlank } from '../model/fields/column.ts';
import type { AnyModel } from '../model/model.ts';
import { loadForRules } from '../model/query/lookups.ts';
import { stateOf } from '../model/state.ts';
import { linksVersionOf, reportStale, staleDestroy, versionOf } from '../model/write/versions.ts';
import { markup } from '../rendering/markup.ts';
import { currentPage } from '../rendering/render.tsx';
import { CascadeWarning, dependentNames } from './cascade_warning.tsx';
import { FIND_PREFIX } from './choices.tsx';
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
      <input type="submit" hidden />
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

/** They are a part of the record's version. */
async function loadLinks(record: AnyModel): Promise<void> {
  const state = stateOf(record);
  for (const name of state.definition.links.keys())
    if (!state.linkedIds(name)) await record.load(name);
}

interface SubmitOptions {
  /** Refuses a body that has keys of which none is a field of the record, such as `{ "post": { … } }`. */
  rejectUnknownBody?: boolean;
}

/** Saves a record that was filled from a form, unless someone else has changed it since, or the form came only to look a reference up. */
export async function submit(record: AnyModel, options: SubmitOptions = {}): Promise<boolean> {
  const { body } = currentController();
  const isFinding = Object.entries(body).some(
    ([name, value]) => name.startsWith(FIND_PREFIX) && !isBlank(value),
  );
  await loadForRules([record]);
  if (!record.isWritable()) throw new SecurityViolation('write', record.constructor.name);
  if (isFinding) return false;
  await loadLinks(record);
  const problem = options.rejectUnknownBody && unknownBodyProblem(record, body);
  if (problem) {
    await record.isValid();
    record.errors.add('base', problem);
    return false;
  }
  if (guardVersion(record)) return record.save();
  reportStale(record);
  return false;
}

/** Destroys a record for a client, unless its If-Match names an older version, which answers 409. */
export async function submitDestroy(record: AnyModel): Promise<void> {
  await loadLinks(record);
  if (record.isDestroyable() && !guardVersion(record)) throw staleDestroy();
  await record.destroy();
}

/** Asks before it destroys, without JavaScript. */
export function DestroyButton({
  record,
  action,
}: {
  record: AnyModel;
  action: string;
}): VNode | null {
  if (!record.isDestroyable()) return null;
  const others = dependentNames(record.constructor);
  const id = `destroy-${stateOf(record).definition.table}-${encodeURIComponent(record.id)}`;
  const button = markup`<button type="button" class="button danger" popovertarget="${id}">Destroy</button>`;
  const question = markup`<h2 id="${id}-question">Destroy “${String(record)}”?</h2>`;
  const also = others && markup`<p>This also destroys its ${others}.</p>`;
  // The app's own tables cascade only to links and tokens, which are not worth the queries on every page.
  const cascades =
    stateOf(record).definition.options.existing &&
    CascadeWarning({ model: Object.getPrototypeOf(record).constructor, ids: [record.id] });
  const yes = markup`<button type="submit" class="button danger">Yes, destroy it</button>`;
  const no = markup`<button type="button" class="button" popovertarget="${id}" popovertargetaction="hide">Cancel</button>`;
  const form = Form({ action, class: 'actions', children: [yes, no] });
  return markup`${button}<div id="${id}" popover="auto" class="confirm card" role="alertdialog" aria-labelledby="${id}-question">${question}${also}${cascades}<p>This cannot be undone.</p>${form}</div>`;
}
