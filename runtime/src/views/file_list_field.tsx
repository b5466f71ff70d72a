import type { VNode } from 'preact';
import { tickName } from '../http/ticks.ts';
import { translate } from '../kernel/language/messages.ts';
import { formatSize } from '../kernel/text/words.ts';
import { KEPT_PREFIX, REMOVE_PREFIX } from '../model/fields/attachments.ts';
import { filesIn } from '../model/fields/file_lists.ts';
import { stateOf } from '../model/state.ts';
import { valuesIn } from '../model/write/file_params.ts';
import { FieldFrame, type LabelledProps } from './field_frame.tsx';
import { accepted, Box, limitsHint, useChosenFiles } from './file_inputs.tsx';
import { Tile } from './gallery.tsx';
import { sentFieldsOf } from './saving/sent_fields.ts';

/** What `FileField` is for an `attachments` field: its files with a box to remove each, and an input to add more. */
export function FileListField(props: LabelledProps): VNode {
  const { record, name } = props;
  const state = stateOf(record);
  const stored = record.isReadable(name) ? filesIn(state.stored(name)) : [];
  // Not those that the record's value lacks, which may be files that someone else has just added.
  const removed = valuesIn(sentFieldsOf(record), REMOVE_PREFIX + name);
  const chosen = useChosenFiles(props);
  const kept = chosen.filter((file) => file !== undefined);
  const again =
    kept.length > 0
      ? translate('Please choose the other files again.')
      : translate('Please choose the files again.');
  const hint = kept.length < chosen.length ? again : (props.hint ?? limitsHint(props));
  return (
    <FieldFrame {...props} hint={hint}>
      {({ attributes }) => (
        <>
          {stored.length > 0 && (
            <ul class="gallery">
              {stored.map((file) => (
                <Tile key={file.key} record={record} name={name} file={file}>
                  <Box
                    name={tickName(REMOVE_PREFIX + name, file.id)}
                    value={file.id}
                    label={translate('Remove')}
                    aria-label={translate('Remove {name}', { name: file.name })}
                    checked={removed.includes(file.id)}
                  />
                </Tile>
              ))}
            </ul>
          )}
          {kept.map(({ token, name: fileName, size }) => (
            <Box
              key={token}
              name={tickName(KEPT_PREFIX + name, token)}
              value={token}
              label={translate('Add the file that you chose: {name} ({size})', {
                name: fileName,
                size: formatSize(size),
              })}
              checked
            />
          ))}
          <input
            {...attributes}
            type="file"
            multiple
            accept={accepted(state.definition.column(name).spec.files)}
          />
        </>
      )}
    </FieldFrame>
  );
}
