import type { VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { type KeptFile, keepFile, keptFile } from '../http/forms/kept_files.ts';
import { isSentForm } from '../http/forms/sent_form.ts';
import { log } from '../kernel/logging.ts';
import { formatSize } from '../kernel/text/words.ts';
import { KEPT_PREFIX } from '../model/fields/attachments.ts';
import type { AnyModel } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import { useLoaded } from '../rendering/render.tsx';
import { StoredFile, UploadedFile } from '../storage/files.ts';
import { FieldFrame, type LabelledProps } from './field_frame.tsx';
import { sentFieldsOf } from './saving/sent_fields.ts';
import { type FieldProps, FileLink } from './values.tsx';

/** The file that the user has chosen for a form that came back unsaved. It is "lost" if it could not be kept. */
function useChosenFile({ record, name }: FieldProps): KeptFile | 'lost' | undefined {
  const controller = currentController();
  const upload = stateOf(record).values.get(name);
  const key = `file ${record.id} ${name}`;
  if (upload instanceof UploadedFile) {
    if (!isSentForm(controller)) return 'lost';
    const keep = (): Promise<KeptFile | undefined> =>
      keepFile(upload).catch((err: unknown) => void log().warn({ err }, 'A file was not kept'));
    return useLoaded(key, keep) ?? 'lost';
  }
  const token = !controller.isPost && sentFieldsOf(record)[KEPT_PREFIX + name];
  return token ? (useLoaded(key, () => keptFile(String(token))) ?? 'lost') : undefined;
}

function Box(props: { name: string; value: string; label: string; checked: boolean }): VNode {
  const { label, ...input } = props;
  return (
    <div class="inline">
      <label for={input.name}>{label}</label>
      <input type="checkbox" id={input.name} {...input} />
    </div>
  );
}

/**
 * A file input for an `attachment` field of a record, with its label, hint and validation errors.
 * `RecordForm` sets the multipart encoding for you.
 *
 * If the record already has a file, the field links to it and, unless the attachment is required,
 * offers a "Remove this file" checkbox. If the form comes back with errors, the chosen file is
 * kept, so the user does not have to upload it again.
 *
 * @example
 * ```tsx
 * class Album extends model('albums', { cover: attachment() }) {}
 *
 * function CoverForm({ album }: { album: Album }) {
 *   return (
 *     <RecordForm record={album} action={`/albums/${album.id}`} button="Upload">
 *       <FileField record={album} name="cover" hint="A square image works best." />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export function FileField<R extends AnyModel>(props: LabelledProps<R>): VNode {
  const { record, name } = props;
  const state = stateOf(record);
  const stored = record.isReadable(name) ? state.stored(name) : null;
  const chosen = useChosenFile(props);
  return (
    <FieldFrame hint={chosen === 'lost' ? 'Please choose the file again.' : undefined} {...props}>
      {({ attributes }) => (
        <>
          {stored instanceof StoredFile && <FileLink record={record} name={name} file={stored} />}
          {chosen instanceof Object && (
            <Box
              name={KEPT_PREFIX + name}
              value={chosen.token}
              label={`Use the file that you chose: ${chosen.name} (${formatSize(chosen.size)})`}
              checked
            />
          )}
          <input {...attributes} type="file" />
          {stored instanceof StoredFile && !state.definition.column(name).options.required && (
            <Box
              name={`_remove_${name}`}
              value="1"
              label="Remove this file"
              checked={state.values.get(name) === null}
            />
          )}
        </>
      )}
    </FieldFrame>
  );
}
