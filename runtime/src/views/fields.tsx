import { createElement, type VNode } from 'preact';
import { SECRET_FIELD } from '../http/forms/drafts.ts';
import { choiceLabel } from '../kernel/text/words.ts';
import { currentTimeZone } from '../kernel/time_zone.ts';
import * as casts from '../model/fields/casts.ts';
import type { ColumnType } from '../model/fields/column.ts';
import { EnumColumn } from '../model/fields/enums.ts';
import type { AnyModel } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import { controlOf, FieldFrame, type LabelledProps } from './field_frame.tsx';
import { componentsOf } from './field_types.ts';
import { FileField } from './file_field.tsx';
import { LinksField, ReferenceField } from './reference_field.tsx';
import { FieldMark } from './saving/field_mark.tsx';
import type { FieldProps } from './values.tsx';

type Choices = readonly (readonly [value: string | number, label: string])[];

interface TextFieldProps<R extends AnyModel> extends LabelledProps<R> {
  type?: 'text' | 'email' | 'url' | 'tel';
  autocomplete?: string;
}

const PICKERS: Partial<Record<ColumnType, 'date' | 'time' | 'datetime-local'>> = {
  date: 'date',
  time: 'time',
  datetime: 'datetime-local',
};

const PICKABLE: Partial<Record<ColumnType, { test(text: string): boolean }>> = {
  date: { test: (text) => text === '' || casts.date.safeParse(text).data === text },
  time: /^(([01]\d|2[0-3])(:[0-5]\d){2})?$/,
  datetime: {
    test: (text) =>
      text === '' ||
      (/^\d{4}-\d\d-\d\dT[\d:]+(\.\d{3})?$/.test(text) && casts.datetime.safeParse(text).success),
  },
};

/** Numbers are typed as text: a number input would turn "1,5" into 15 without a word. */
const KEYBOARDS: Partial<Record<ColumnType, 'numeric' | 'decimal'>> = {
  integer: 'numeric',
  float: 'decimal',
  decimal: 'decimal',
};

function columnOf({ record, name }: FieldProps) {
  const { definition } = stateOf(record);
  return definition.column(definition.columnName(name));
}

function enumChoices(props: FieldProps): Choices {
  const column = columnOf(props);
  return column instanceof EnumColumn
    ? column.values.map((value: string) => [value, choiceLabel(value)])
    : [];
}

/** One line: text, a number, or a picker for a date or a time. */
export function TextField<R extends AnyModel>({
  type = 'text',
  autocomplete,
  ...props
}: TextFieldProps<R>): VNode {
  const kind = columnOf(props).spec.custom ? 'string' : columnOf(props).type;
  const hint = kind === 'datetime' ? `In ${currentTimeZone().name}` : undefined;
  const sends = (text: string): string => {
    const line = text.replace(/[\r\n]/g, '');
    return type === 'email' || type === 'url' ? line.trim() : line;
  };
  return (
    <FieldFrame hint={hint} {...props} sends={sends}>
      {({ attributes, text, isRejected }) => {
        // A picker would drop a value that it cannot read, and the user would not see their mistake.
        const picker = isRejected || !PICKABLE[kind]?.test(text) ? undefined : PICKERS[kind];
        const value = picker === 'time' ? text.replace(/:00$/, '') : text;
        const step = picker && /:\d\d:/.test(value) ? 'any' : undefined;
        const inputmode = KEYBOARDS[kind];
        return createElement('input', {
          ...attributes,
          type: picker ?? type,
          value,
          step,
          inputmode,
          autocomplete,
        });
      }}
    </FieldFrame>
  );
}

export function TextAreaField<R extends AnyModel>(props: LabelledProps<R>): VNode {
  // Browsers drop one line break at the start of a textarea.
  return (
    <FieldFrame {...props}>
      {({ attributes, text }) => (
        <textarea {...attributes} rows={6}>
          {text.replace(/^\n/, '\n\n')}
        </textarea>
      )}
    </FieldFrame>
  );
}

/** Always empty: a password is never sent back. */
export function PasswordField<R extends AnyModel>({
  autocomplete = 'new-password',
  ...props
}: LabelledProps<R> & { autocomplete?: string }): VNode {
  return (
    <FieldFrame {...props}>
      {({ attributes }) => (
        <>
          <input {...attributes} type="password" autocomplete={autocomplete} />
          <input type="hidden" name={SECRET_FIELD} value={attributes.name} />
        </>
      )}
    </FieldFrame>
  );
}

export function HiddenField<R extends AnyModel>(props: FieldProps<R>): VNode | null {
  if (!props.record.isWritable(props.name)) return null;
  const { attributes, text } = controlOf(props);
  return (
    <>
      <input type="hidden" name={attributes.name} value={text} />
      <FieldMark {...props} />
    </>
  );
}

export function CheckboxField<R extends AnyModel>(props: LabelledProps<R>): VNode {
  // An empty box would say "no", where a write-only field needs a way to say nothing.
  if (!props.record.isReadable(props.name))
    return (
      <SelectField
        {...props}
        choices={[
          ['1', 'Yes'],
          ['0', 'No'],
        ]}
      />
    );
  const { options } = columnOf(props);
  const isOdd = typeof stateOf(props.record).stored(props.name) === 'string';
  if (isOdd || Reflect.get(options, 'nullable') || (options.databaseDefault && props.record.isNew))
    return (
      <SelectField
        {...props}
        choices={[
          ['true', 'Yes'],
          ['false', 'No'],
        ]}
      />
    );
  return (
    <FieldFrame {...props} shape="inline" sends={(text) => (text === 'true' ? '1' : '0')}>
      {({ attributes, text }) => (
        <>
          {/* A box that is not ticked sends nothing, so this says "no" for it. */}
          <input type="hidden" name={attributes.name} value="0" />
          <input {...attributes} type="checkbox" value="1" checked={text === 'true'} />
        </>
      )}
    </FieldFrame>
  );
}

/** Without `choices`, those of the enum. */
export function RadioField<R extends AnyModel>({
  choices,
  ...props
}: LabelledProps<R> & { choices?: Choices }): VNode {
  return (
    <FieldFrame {...props} shape="group">
      {({ attributes: { id, name }, text }) =>
        (choices ?? enumChoices(props)).map(([value, label], index) => (
          <div key={value} class="inline">
            <label for={`${id}-${index}`}>{label}</label>
            <input
              type="radio"
              id={`${id}-${index}`}
              name={name}
              value={value}
              checked={text === String(value)}
            />
          </div>
        ))
      }
    </FieldFrame>
  );
}

/** Without `choices`, those of the enum. */
export function SelectField<R extends AnyModel>({
  choices,
  ...props
}: LabelledProps<R> & { choices?: Choices }): VNode {
  return (
    <FieldFrame {...props}>
      {({ attributes, text, isRejected }) => (
        <select {...attributes} value={text}>
          <option value="" />
          {/* Without an option for it, saving the form would drop a stored value that is none of the choices. */}
          {text &&
            !isRejected &&
            !(choices ?? enumChoices(props)).some(([value]) => String(value) === text) && (
              <option value={text}>{text}</option>
            )}
          {(choices ?? enumChoices(props)).map(([value, label]) => (
            <option key={value} value={String(value)}>
              {label}
            </option>
          ))}
        </select>
      )}
    </FieldFrame>
  );
}

/** The right input for the field's type. */
export function FormField<R extends AnyModel>(props: LabelledProps<R>): VNode {
  const { kind } = stateOf(props.record).definition.fields.get(props.name) ?? {};
  if (kind === 'belongsTo') return <ReferenceField {...props} />;
  if (kind === 'manyToMany') return <LinksField {...props} />;
  const Input = componentsOf(columnOf(props))?.Input;
  if (Input) return <FieldFrame {...props}>{(control) => <Input {...control} />}</FieldFrame>;
  switch (columnOf(props).type) {
    case 'text':
    case 'json':
      return <TextAreaField {...props} />;
    case 'boolean':
      return <CheckboxField {...props} />;
    case 'enum':
      return <SelectField {...props} />;
    case 'attachment':
      return <FileField {...props} />;
    default:
      return <TextField {...props} />;
  }
}
