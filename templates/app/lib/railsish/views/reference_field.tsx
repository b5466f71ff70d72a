import type { VNode } from 'preact';
import { currentController } from '../controller/controller.ts';
import { searchableColumns } from '../controller/listing.ts';
import { definitionOf, targetOf } from '../model/definition.ts';
import { Model, type ModelClass } from '../model/model.ts';
import { readableOnAll } from '../model/permissions.ts';
import { Query } from '../model/query.ts';
import { stateOf } from '../model/state.ts';
import { useLoaded } from '../rendering/render.tsx';
import { type Control, FieldFrame, type LabelledProps } from './field_frame.tsx';

/** Past this, the select holds only the first ones, and a search box finds the others. */
const MOST_CHOICES = 100;

export const FIND_PREFIX = '_find_';

/** Reads only keys and names, unless the model's own `toString` or a rule may need more of a record. */
function forNaming(query: Query<Model>): Promise<Model[]> {
  const labels = definitionOf(query.model).labelColumns();
  const isPlain =
    Reflect.get(query.model, 'prototype').toString === Model.prototype.toString &&
    labels.every((name) => readableOnAll(query.model, name));
  return isPlain ? query.bare(['id', ...labels]) : query.all();
}

async function findChoices(target: ModelClass, term: string): Promise<Model[]> {
  const query = new Query(target).limit(MOST_CHOICES + 1);
  if (!term) return forNaming(query);
  const columns = searchableColumns(target, definitionOf(target).labelColumns());
  return [
    ...(await forNaming(query.where({ id: term.replace(/^#/, '') }))),
    ...(await forNaming(query.search(term, columns))),
  ];
}

function ReferenceSelect({
  target,
  control: { attributes, text },
}: {
  target: ModelClass;
  control: Control;
}): VNode {
  const searchName = FIND_PREFIX + attributes.name;
  const term = currentController().param(searchName).trim().slice(0, 200);
  const found = useLoaded(searchName, () => findChoices(target, term)) ?? [];
  const current =
    useLoaded(attributes.name, () => forNaming(new Query(target).where({ id: text }))) ?? [];
  const labels = new Map(
    [...current, ...found.slice(0, MOST_CHOICES)].map((record) => [
      String(record.id),
      String(record),
    ]),
  );
  const choices = [...labels].sort(([, a], [, b]) => a.localeCompare(b));
  const outcome = term
    ? `Found for “${term}”: ${found.length > MOST_CHOICES ? `over ${MOST_CHOICES}` : found.length}.`
    : `The list has the first ${MOST_CHOICES}.`;

  return (
    <>
      <select {...attributes} value={term && found.length === 1 ? String(found[0]?.id) : text}>
        <option value="" />
        {choices.map(([id, label]) => (
          <option key={id} value={id}>
            {label}
          </option>
        ))}
      </select>
      {(term || found.length > MOST_CHOICES) && (
        <div class="finder">
          <label class="hint" for={searchName}>
            {outcome} Look for another by its name or number:
          </label>
          <input type="search" id={searchName} name={searchName} />
          <button type="submit" class="button" name={FIND_PREFIX} value="1">
            Find
          </button>
        </div>
      )}
    </>
  );
}

/** A select of the records that this one can belong to. It needs no JavaScript, however many they are. */
export function ReferenceField<R extends Model>(props: LabelledProps<R>): VNode {
  const target = targetOf<Model>(stateOf(props.record).definition.association(props.name));
  return (
    <FieldFrame {...props}>
      {(control) => <ReferenceSelect target={target} control={control} />}
    </FieldFrame>
  );
}
