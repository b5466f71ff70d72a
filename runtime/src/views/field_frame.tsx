import type { ComponentChildren, VNode } from 'preact';
import { PLAIN } from '../kernel/language/formats.ts';
import { translateLabel } from '../kernel/language/messages.ts';
import { inputSpelling } from '../kernel/language/typed_values.ts';
import { labelled } from '../model/errors.ts';
import { formText } from '../model/fields/form_text.ts';
import type { AnyModel } from '../model/model.ts';
import { fieldLabel } from '../model/names.ts';
import { preload } from '../model/query/lookups.ts';
import { stateOf } from '../model/state.ts';
import { currentPage, useLoaded } from '../rendering/render.tsx';
import type { Control } from './control.ts';
import { placeOf, prefixOf } from './rows/place.ts';
import { Conflict } from './saving/conflict.tsx';
import { conflictsOf } from './saving/conflicts.ts';
import { FieldMark } from './saving/field_mark.tsx';
import { LocaleMark } from './saving/locale_mark.tsx';
import { type FieldProps, FieldValue } from './values.tsx';

/** The props that all labelled form fields share. */
export interface LabelledProps<R extends AnyModel = AnyModel> extends FieldProps<R> {
  /** The label's text. The default comes from the name: "Due date" for `due_date`. */
  label?: string;
  /** Help text, shown under the input. */
  hint?: string;
}

/** A number is spelt as in the language `locale`. */
export function controlOf({ record, name, hint }: LabelledProps, locale = PLAIN): Control {
  const state = stateOf(record);
  const link = state.definition.links.get(name);
  const columnName = link?.idsName ?? state.definition.columnName(name);
  const column = link ? undefined : state.definition.column(columnName);
  const rejected = state.rejected.get(link ? name : columnName);
  const hasErrors = record.errors.on(name).length > 0;
  const hasConflict = conflictsOf(record).includes(name);
  const input = prefixOf(record) + columnName;
  const described = [
    hint && `${input}-hint`,
    hasErrors && `${input}-error`,
    hasConflict && `${input}-conflict`,
  ]
    .filter(Boolean)
    .join(' ');
  return {
    attributes: {
      id: input,
      name: input,
      // Not `required`: the browser would then show its message, in place of the model's.
      'aria-required':
        (column?.options.required &&
          !(column.options.databaseDefault && record.isNew) &&
          column.type !== 'boolean' &&
          column.type !== 'attachment') ||
        undefined,
      'aria-invalid': hasErrors || hasConflict || undefined,
      'aria-describedby': described || undefined,
    },
    text: rejected
      ? typeof rejected.input === 'string'
        ? rejected.input
        : ''
      : inputSpelling(
          formText(column && record.isReadable(name) ? state.read(columnName) : null, column?.type),
          locale,
        ),
    isRejected: rejected !== undefined,
  };
}

/** A form's record often comes without its associations, so this loads the one it needs. */
function StaticValue({ record, name }: FieldProps): VNode | null {
  const { fields, links, table } = stateOf(record).definition;
  const isReference = fields.get(name)?.kind === 'belongsTo' || links.has(name);
  const rows = placeOf(record)?.rows;
  const ready = useLoaded(`static ${table} ${rows ? 'rows' : record.id} ${name}`, async () => {
    if (isReference) await (rows ? preload(rows, [name]) : record.load(name));
    return true;
  });
  return ready ? <FieldValue record={record} name={name} /> : null;
}

interface FrameProps extends LabelledProps {
  /** `group` is for several inputs under one name, and `inline` for an input before its label. */
  shape?: 'group' | 'inline';
  /** What the input sends for a text that it was given, if the browser changes that. */
  sends?: (text: string) => string;
  /** The language in which the input spells a number. */
  locale?: string;
  children(control: Control): ComponentChildren;
}

/**
 * The label, hint and errors around an input. A field that the user may only read is shown as text,
 * and one that the user may neither read nor write is left out.
 */
export function FieldFrame(props: FrameProps): VNode | null {
  const { record, name, hint, shape, children, locale } = props;
  const label = props.label === undefined ? fieldLabel(record, name) : translateLabel(props.label);
  const { explained } = currentPage();
  if (stateOf(record).definition.owners.has(name)) return null;
  const { definition } = stateOf(record);
  const column = definition.columnName(name);
  // A form cannot carry bytes in a field of text.
  const isFixed =
    !definition.isAssignable(column, record.isNew) ||
    definition.columns.get(column)?.type === 'binary';
  if (isFixed && record.isNew) return null;
  if (isFixed || !record.isWritable(name)) {
    const isVirtual = stateOf(record).definition.columns.get(name)?.spec.role === 'virtual';
    if (isVirtual || !record.isReadable(name)) return null;
    return (
      <dl class="field">
        <dt>{label}</dt>
        <dd>
          <StaticValue record={record} name={name} />
        </dd>
      </dl>
    );
  }
  const control = controlOf(props, locale);
  explained.add(prefixOf(record) + name);
  const { id } = control.attributes;
  const errors = record.errors.on(name);
  const notes = (
    <>
      {hint && (
        <p class="hint" id={`${id}-hint`}>
          {translateLabel(hint)}
        </p>
      )}
      {errors.length > 0 && (
        <p class="error" id={`${id}-error`}>
          {errors.map((message) => labelled(label, message)).join('. ')}
        </p>
      )}
      {conflictsOf(record).includes(name) && (
        <Conflict record={record} name={name} label={label} id={`${id}-conflict`} />
      )}
      <FieldMark record={record} name={name} sends={props.sends} />
      <LocaleMark record={record} name={name} locale={locale} />
    </>
  );
  if (shape === 'group')
    return (
      <fieldset class="field">
        <legend>{label}</legend>
        {children(control)}
        {notes}
      </fieldset>
    );
  return (
    <div class={shape ? 'field inline' : 'field'}>
      <label for={id}>{label}</label>
      {children(control)}
      {notes}
    </div>
  );
}
