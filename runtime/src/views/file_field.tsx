import type { VNode } from 'preact';
import { translate } from '../kernel/language/messages.ts';
import { formatSize } from '../kernel/text/words.ts';
import { KEPT_PREFIX, REMOVE_PREFIX } from '../model/fields/attachments.ts';
import type { AnyModel } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import { StoredFile } from '../storage/files.ts';
import { FieldFrame, type LabelledProps } from './field_frame.tsx';
import { accepted, Box, limitsHint, useChosenFiles } from './file_inputs.tsx';
import { FileListField } from './file_list_field.tsx';
import { FileLink } from './values.tsx';

/**
 * A file input for an `attachment` or `attachments` field of a record, with its label, hint and
 * validation errors. The default hint names the field's limits. `RecordForm` sets the multipart encoding for you.
 *
 * If the record already has a file, the field links to it and, unless the attachment is required,
 * offers a "Remove this file" checkbox. If the form comes back with errors, the chosen file is
 * kept, so the user does not have to upload it again. For `attachments`, the input adds files, and
 * each stored file has a "Remove" checkbox.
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
  const { spec, options } = state.definition.column(name);
  if (spec.files?.isList) return <FileListField {...props} />;
  const stored = record.isReadable(name) ? state.stored(name) : null;
  const files = useChosenFiles(props);
  const [chosen] = files;
  const hint =
    files.length > 0 && !chosen ? translate('Please choose the file again.') : limitsHint(props);
  return (
    <FieldFrame hint={hint} {...props}>
      {({ attributes }) => (
        <>
          {stored instanceof StoredFile && <FileLink record={record} name={name} file={stored} />}
          {chosen && (
            <Box
              name={KEPT_PREFIX + name}
              value={chosen.token}
              label={translate('Use the file that you chose: {name} ({size})', {
                name: chosen.name,
                size: formatSize(chosen.size),
              })}
              checked
            />
          )}
          <input {...attributes} type="file" accept={accepted(spec.files)} />
          {stored instanceof StoredFile && !options.required && (
            <Box
              name={REMOVE_PREFIX + name}
              value="1"
              label={translate('Remove this file')}
              checked={state.values.get(name) === null}
            />
          )}
        </>
      )}
    </FieldFrame>
  );
}
