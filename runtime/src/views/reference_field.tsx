import type { VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { isFinding } from '../http/finding.ts';
import { tickName } from '../http/ticks.ts';
import { translate, translateLabel } from '../kernel/language/messages.ts';
import { targetOf } from '../model/definition.ts';
import { labelled } from '../model/errors.ts';
import type { AnyModel } from '../model/model.ts';
import { fieldLabel } from '../model/names.ts';
import type { OneOf } from '../model/relations/one_of.ts';
import { choicesIn } from '../model/relations/one_of_values.ts';
import { stateOf } from '../model/state.ts';
import { currentPage, useLoaded } from '../rendering/render.tsx';
import { suggestedIds, useChoices } from './choices.tsx';
import type { Control } from './control.ts';
import { FieldFrame, type LabelledProps } from './field_frame.tsx';
import { placeOf, prefixOf } from './rows/place.ts';

// The fields for other records. They need no JavaScript, however many there are to choose from.

type InputProps = LabelledProps & { control: Control };

function ReferenceSelect({ record, name, control: { attributes, text } }: InputProps): VNode {
  const target = targetOf<AnyModel>(stateOf(record).definition.association(name));
  const value = text || suggestedIds(record, target, attributes.name).slice(0, 1).join();
  // A form that was sent to be saved, and came back with errors, keeps what its user had chosen.
  const takesMatch = !value || isFinding(currentController().body);
  const rows = placeOf(record)?.rows;
  const { choices, onlyMatch, isSearched, finder } = useChoices(
    target,
    attributes.name,
    value ? [value] : [],
    {
      outcome: (match) =>
        match && takesMatch
          ? translate('It is chosen, and not saved yet.')
          : translate('The choice is as it was.'),
      inRows: rows && {
        count: rows.length,
        chosen: () => [...new Set(rows.flatMap((row) => stateOf(row).read(`${name}_id`) ?? []))],
      },
    },
  );
  // Without an option for it, saving the form would drop a reference to a hidden record.
  const isHidden =
    !record.isNew &&
    value === String(stateOf(record).stored(`${name}_id`)) &&
    record.isReadable(name) &&
    !choices.some(([id]) => id === value);
  return (
    <>
      <select {...attributes} value={(takesMatch && onlyMatch) || value} autofocus={isSearched}>
        <option value="" />
        {isHidden && <option value={value}>{translate('One that you cannot see')}</option>}
        {choices.map(([id, label]) => (
          <option key={id} value={id}>
            {label}
          </option>
        ))}
      </select>
      {finder}
    </>
  );
}

/** A select of the records that this one can belong to. */
export function ReferenceField<R extends AnyModel>(props: LabelledProps<R>): VNode {
  return (
    <FieldFrame {...props}>
      {(control) => <ReferenceSelect {...props} control={control} />}
    </FieldFrame>
  );
}

function oneOfHint(record: AnyModel, oneOf: OneOf): string {
  return translate(
    'Choose one {choices}, and leave the {count, plural, one {other} other {others}} empty.',
    {
      choices: choicesIn(oneOf, record),
      count: oneOf.members.length - 1,
    },
  );
}

/** A select for each model of a `belongsToOneOf`. The model's validation sees to it that only one is used. */
export function OneOfField(props: LabelledProps & { oneOf: OneOf }): VNode {
  const { record, name, oneOf, hint } = props;
  const { definition } = stateOf(record);
  const fields = oneOf.members.map((member) => (
    <ReferenceField key={member} record={record} name={member} />
  ));
  const hasInput = oneOf.members.some(
    (member) => record.isWritable(member) && definition.isAssignable(`${member}_id`, record.isNew),
  );
  if (!hasInput) return <>{fields}</>;
  const label = props.label === undefined ? fieldLabel(record, name) : translateLabel(props.label);
  const id = prefixOf(record) + name;
  currentPage().explained.add(id);
  const errors = record.errors.on(name);
  return (
    <fieldset
      class="field one-of"
      aria-describedby={`${id}-hint${errors.length > 0 ? ` ${id}-error` : ''}`}
    >
      <legend>{label}</legend>
      <p class="hint" id={`${id}-hint`}>
        {hint === undefined ? oneOfHint(record, oneOf) : translateLabel(hint)}
      </p>
      {errors.length > 0 && (
        <p class="error" id={`${id}-error`}>
          {errors.map((message) => labelled(label, message)).join('. ')}
        </p>
      )}
      {fields}
    </fieldset>
  );
}

function LinkBoxes({ record, name, control: { attributes } }: InputProps): VNode | null {
  const state = stateOf(record);
  const stored = useLoaded(`links ${record.id} ${name}`, async () => {
    if (!record.isReadable(name)) return [];
    return state.linkedIds(name) ?? stateOf(await record.load(name)).linkedIds(name);
  });
  if (!stored) return null;
  const target = targetOf<AnyModel>(state.definition.association(name));
  const ids = state.links.get(name)?.ids ?? [
    ...stored,
    ...suggestedIds(record, target, attributes.name),
  ];
  const chosen = new Set(ids.map(String));
  const { choices, isSearched, finder } = useChoices(target, attributes.name, ids, {
    outcome: () => translate('A search ticks nothing by itself.'),
  });
  return (
    <>
      {/* A form sends no box that is not ticked, and without the key the links would stay. */}
      <input type="hidden" name={attributes.name} value="" />
      <div class="choices" tabindex={isSearched ? -1 : undefined} autofocus={isSearched}>
        {choices.map(([id, label]) => (
          <div key={id} class="inline">
            <label for={`${attributes.id}-${encodeURIComponent(id)}`}>{label}</label>
            <input
              type="checkbox"
              id={`${attributes.id}-${encodeURIComponent(id)}`}
              name={tickName(attributes.name, id)}
              value={id}
              checked={chosen.has(id)}
            />
          </div>
        ))}
      </div>
      {choices.length === 0 && !finder && (
        <p class="hint">{translate('There are none to choose from yet.')}</p>
      )}
      {finder}
    </>
  );
}

/** A checkbox for each record that this one can be linked to. */
export function LinksField<R extends AnyModel>(props: LabelledProps<R>): VNode {
  return (
    <FieldFrame {...props} shape="group">
      {(control) => <LinkBoxes {...props} control={control} />}
    </FieldFrame>
  );
}
