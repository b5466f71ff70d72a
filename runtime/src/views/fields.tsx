import { createElement, type VNode } from 'preact';
import { SECRET_FIELD } from '../http/forms/drafts.ts';
import { PLAIN } from '../kernel/language/formats.ts';
import { translate } from '../kernel/language/messages.ts';
import { inputSpelling } from '../kernel/language/typed_values.ts';
import { currentTimeZone } from '../kernel/time_zone.ts';
import * as casts from '../model/fields/casts.ts';
import type { ColumnType } from '../model/fields/column.ts';
import { EnumColumn } from '../model/fields/enums.ts';
import { layoutOf } from '../model/inside/layout.ts';
import type { AnyModel } from '../model/model.ts';
import { valueLabel } from '../model/names.ts';
import { withOneOfs } from '../model/relations/one_of.ts';
import { stateOf } from '../model/state.ts';
import { controlOf, FieldFrame, type LabelledProps } from './field_frame.tsx';
import { componentsOf } from './field_types.ts';
import { FileField } from './file_field.tsx';
import { LinksField, OneOfField, ReferenceField } from './reference_field.tsx';
import { RowsEditor } from './rows/editor.tsx';
import { FieldMark } from './saving/field_mark.tsx';
import { inputLocale, LocaleMark } from './saving/locale_mark.tsx';
import type { FieldProps } from './values.tsx';

/** The options of a select or of radio buttons, as `[value, label]` pairs. */
type Choices = readonly (readonly [value: string | number, label: string])[];

interface TextFieldProps<R extends AnyModel> extends LabelledProps<R> {
  /** The input's `type`. The default is `text`. Date and time fields get a picker instead. */
  type?: 'text' | 'email' | 'url' | 'tel';
  /** The input's `autocomplete` attribute, such as `email` or `off`. */
  autocomplete?: string;
}

interface PasswordFieldProps<R extends AnyModel> extends LabelledProps<R> {
  /** The default is `new-password`. Use `current-password` to ask for an existing password. */
  autocomplete?: string;
}

interface ChoiceFieldProps<R extends AnyModel> extends LabelledProps<R> {
  /**
   * The options, as `[value, label]` pairs. The default is the values of an `enumeration` field.
   */
  choices?: Choices;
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
    ? column.values.map((value: string) => [value, valueLabel(props.record, props.name, value)])
    : [];
}

/**
 * A one-line input for a field of a record, with its label, hint and validation errors. Use it
 * instead of `FormField` to set the input's `type` or `autocomplete`.
 *
 * A `date`, `time` or `datetime` field gets the browser's picker, and a `datetime` is entered in
 * the visitor's time zone. A number gets a text input with a numeric keyboard, because a browser's
 * number input silently turns `1,5` into 15. If the user's text was not valid for the field's type,
 * the input shows that text again. In an app with languages, a number is shown and read in the
 * visitor's spelling.
 *
 * @example
 * ```tsx
 * function EmailForm({ user }: { user: User }) {
 *   return (
 *     <RecordForm record={user} action={`/users/${user.id}`} button="Save">
 *       <TextField record={user} name="email" type="email" autocomplete="email" />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export function TextField<R extends AnyModel>({
  type = 'text',
  autocomplete,
  ...props
}: TextFieldProps<R>): VNode {
  const kind = columnOf(props).spec.custom ? 'string' : columnOf(props).type;
  const hint =
    kind === 'datetime' ? translate('In {zone}', { zone: currentTimeZone().name }) : undefined;
  const locale = inputLocale(props);
  const sends = (text: string): string => {
    const line = inputSpelling(text, locale).replace(/[\r\n]/g, '');
    return type === 'email' || type === 'url' ? line.trim() : line;
  };
  return (
    <FieldFrame hint={hint} {...props} sends={sends} locale={locale}>
      {({ attributes, text, isRejected }) => {
        // A picker would drop a value that it cannot read, and the user would not see their mistake.
        const picker = isRejected || !PICKABLE[kind]?.test(text) ? undefined : PICKERS[kind];
        const value = picker === 'time' ? text.replace(/:00$/, '') : text;
        const step = picker && /:\d\d:/.test(value) ? 'any' : undefined;
        // A phone's keypad may have no minus, and only the decimal sign of the phone's own language.
        const needsAllKeys =
          locale !== PLAIN && (kind !== 'integer' || (columnOf(props).spec.min ?? -1) < 0);
        const inputmode = needsAllKeys ? undefined : KEYBOARDS[kind];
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

/**
 * A six-row `<textarea>` for a field of a record, with its label, hint and validation errors.
 * `FormField` chooses it for `text` and `json` fields. Use it directly to give a `string` field
 * more room.
 *
 * @example
 * ```tsx
 * function BodyForm({ post }: { post: Post }) {
 *   return (
 *     <RecordForm record={post} action={`/posts/${post.id}`} button="Save">
 *       <TextAreaField record={post} name="body" label="Your story" hint="Plain text only." />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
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

/**
 * A password input for a field of a record, with its label, hint and validation errors. `FormField`
 * never chooses it, so use it directly for every password.
 *
 * The input is always empty, even when the form comes back with errors. Its text is also left out
 * when the runtime keeps a rejected form for the user to return to.
 *
 * @example
 * ```tsx
 * class Account extends model('accounts', { password: virtual(string({ minLength: 12 })) }) {}
 *
 * function PasswordForm({ account }: { account: Account }) {
 *   return (
 *     <RecordForm record={account} action="/account/password" button="Change password">
 *       <PasswordField record={account} name="password" hint="At least 12 characters." />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export function PasswordField<R extends AnyModel>({
  autocomplete = 'new-password',
  ...props
}: PasswordFieldProps<R>): VNode {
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

/**
 * A hidden input that sends a field's current value with the form. For a `belongsTo` field it sends
 * the foreign key, such as `post_id`. It renders nothing if the user may not write the field.
 *
 * Users can change a hidden input. If they must not choose the value, assign it in the action
 * instead.
 *
 * @example
 * ```tsx
 * function ReplyForm({ post }: { post: Post }) {
 *   const comment = Comment.build({ post });
 *   return (
 *     <RecordForm record={comment} action="/comments" button="Reply">
 *       <HiddenField record={comment} name="post" />
 *       <FormField record={comment} name="body" />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export function HiddenField<R extends AnyModel>(props: FieldProps<R>): VNode | null {
  if (!props.record.isWritable(props.name)) return null;
  const members = stateOf(props.record).definition.oneOfs.get(props.name)?.members;
  if (members)
    return (
      <>
        {members.map((name) => (
          <HiddenField<AnyModel> key={name} record={props.record} name={name} />
        ))}
      </>
    );
  const { attributes, text } = controlOf(props);
  return (
    <>
      <input type="hidden" name={attributes.name} value={text} />
      <FieldMark {...props} />
      <LocaleMark {...props} />
    </>
  );
}

/**
 * A checkbox for a `boolean` field of a record, with its label, hint and validation errors. An
 * unchecked box is saved as `false`.
 *
 * Where a checkbox would have to guess, it renders a select with a blank option, Yes and No. This
 * happens when the field is nullable, when a new record leaves the default to the database, when
 * the stored value is not a boolean, and when the user may write the field but not read it.
 *
 * @example
 * ```tsx
 * function PublishForm({ post }: { post: Post }) {
 *   return (
 *     <RecordForm record={post} action={`/posts/${post.id}`} button="Save">
 *       <CheckboxField record={post} name="published" label="Visible to everyone" />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export function CheckboxField<R extends AnyModel>(props: LabelledProps<R>): VNode {
  // An unchecked box would save `false`, but a write-only field needs a way to stay unchanged.
  if (!props.record.isReadable(props.name))
    return (
      <SelectField
        {...props}
        choices={[
          ['1', translate('Yes')],
          ['0', translate('No')],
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
          ['true', translate('Yes')],
          ['false', translate('No')],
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

/**
 * A group of radio buttons for a field of a record, with its label, hint and validation errors. An
 * `enumeration` field offers its own values; for any other field, pass `choices`.
 *
 * `choices` only decides what the form shows. To reject other values, validate them in the model.
 *
 * @example
 * ```tsx
 * class Ticket extends model('tickets', { priority: enumeration(['low', 'normal', 'urgent']) }) {}
 *
 * function PriorityForm({ ticket }: { ticket: Ticket }) {
 *   return (
 *     <RecordForm record={ticket} action={`/tickets/${ticket.id}`} button="Save">
 *       <RadioField record={ticket} name="priority" />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export function RadioField<R extends AnyModel>({ choices, ...props }: ChoiceFieldProps<R>): VNode {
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

/**
 * A `<select>` for a field of a record, with its label, hint and validation errors. An
 * `enumeration` field offers its own values; for any other field, pass `choices`. For a `belongsTo`
 * field, `FormField` loads the choices for you.
 *
 * The first option is blank. A stored value that is not among the choices is added as an option, so
 * saving the form does not lose it. `choices` only decides what the form shows. To reject other
 * values, validate them in the model.
 *
 * @example
 * ```tsx
 * function AuthorForm({ post, editors }: { post: Post; editors: User[] }) {
 *   return (
 *     <RecordForm record={post} action={`/posts/${post.id}`} button="Save">
 *       <SelectField
 *         record={post}
 *         name="user"
 *         label="Author"
 *         choices={editors.map((editor) => [editor.id, editor.email])}
 *       />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export function SelectField<R extends AnyModel>({ choices, ...props }: ChoiceFieldProps<R>): VNode {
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

/**
 * An input for one field of a record, with its label, hint and validation errors. Put it inside a
 * `RecordForm`. It chooses the input from the field's type:
 *
 * - `text` and `json`: a `TextAreaField`.
 * - `boolean`: a `CheckboxField`.
 * - `enumeration`: a `SelectField`.
 * - `attachment` and `attachments`: a `FileField`.
 * - `belongsTo`: a select of the records that the user may see, with a search box if there are more
 *   than 100.
 * - `belongsToOneOf`: such a select for each of its models, in one group.
 * - `manyToMany`: a checkbox for each such record, with the same search box.
 * - `hasMany` with the option `inside`: a `RowsField` with all the fields of each row.
 * - A type made with `fieldType`: its `Input`, if it has one.
 * - Any other type: a `TextField`.
 *
 * Every labelled field component follows the model's access rules. It shows a field that the user
 * may only read as text, and leaves out one that the user may neither read nor write. It also
 * leaves out the record's owner.
 *
 * The components take no HTML attributes such as `class` or `placeholder`. If you need those, write
 * an `<input>` whose `name` is the field's name.
 *
 * @example
 * ```tsx
 * function PostForm({ post }: { post: Post }) {
 *   return (
 *     <RecordForm record={post} action="/posts" button="Create post">
 *       <FormField record={post} name="title" label="Headline" hint="Keep it short." />
 *       <FormField record={post} name="body" />
 *       <FormField record={post} name="published" />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export function FormField<R extends AnyModel>(props: LabelledProps<R>): VNode {
  const { definition } = stateOf(props.record);
  const oneOf = definition.oneOfs.get(props.name);
  if (oneOf) return <OneOfField {...props} oneOf={oneOf} />;
  if (definition.inside.has(props.name)) {
    const row = layoutOf(definition, props.name);
    const inputs = (record: AnyModel): VNode[] =>
      withOneOfs(row.definition, row.fields).map((name) => (
        <FormField key={name} record={record} name={name} />
      ));
    return <RowsEditor {...props} inputs={inputs} />;
  }
  const { kind } = definition.fields.get(props.name) ?? {};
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
