import type { VNode } from 'preact';
import { formText } from '../../model/fields/form_text.ts';
import type { AnyModel } from '../../model/model.ts';
import { stateOf } from '../../model/state.ts';
import { MARK_PREFIX, markIn, markOf, ticksIn } from '../../model/write/form_marks.ts';
import { markup } from '../../rendering/markup.ts';
import { prefixOf } from '../rows/place.ts';
import { conflictsOf } from './conflicts.ts';
import { hasMergedLinks } from './merge.ts';
import { sentFieldsOf } from './sent_fields.ts';

interface MarkProps {
  record: AnyModel;
  name: string;
  /** What the input sends for a text that it was given, if the browser changes that. */
  sends?: ((text: string) => string) | undefined;
}

function markOfLinks({ record, name }: MarkProps, input: string): string | undefined {
  const state = stateOf(record);
  const sent = state.links.has(name) && !hasMergedLinks(record);
  const earlier = sent && markIn(sentFieldsOf(record), state, input);
  const ids = (earlier && ticksIn(earlier)) || state.linkedIds(name);
  return ids && markOf(state, input, ids);
}

function markOfColumn({ record, name, sends = String }: MarkProps, input: string): string {
  const state = stateOf(record);
  const { type } = state.definition.column(input);
  // When a form is shown again unsaved, a changed field keeps its original mark until the user has
  // been shown the newer value.
  const isPending =
    (state.hasChanged(input) || state.rejected.has(input)) && !conflictsOf(record).includes(name);
  const earlier = isPending ? markIn(sentFieldsOf(record), state, input) : undefined;
  const text = type === 'attachment' ? '' : sends(formText(state.stored(input), type));
  return markOf(state, input, text, earlier);
}

/** The hidden input that tells a save how this field was when the form was opened. */
export function FieldMark(props: MarkProps): VNode | null {
  const { record, name } = props;
  const { definition } = stateOf(record);
  const link = definition.links.get(name);
  const input = link?.idsName ?? definition.columnName(name);
  if (record.isNew || !record.isReadable(name) || definition.columns.get(input)?.spec.role)
    return null;
  const mark = link ? markOfLinks(props, input) : markOfColumn(props, input);
  return mark
    ? markup`<input type="hidden" name="${MARK_PREFIX + prefixOf(record) + input}" value="${mark}"/>`
    : null;
}
