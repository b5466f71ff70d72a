import type { ComponentChildren, VNode } from 'preact';
import { translate } from '../../kernel/language/messages.ts';
import { findChoices } from '../../lists/choosing/matches.ts';
import { targetOf } from '../../model/definition.ts';
import type { AnyModel } from '../../model/model.ts';
import { fieldLabel } from '../../model/names.ts';
import { loadForRules, recordOf } from '../../model/query/lookups.ts';
import { Query } from '../../model/query/query.ts';
import { stateOf } from '../../model/state.ts';
import { useLoaded } from '../../rendering/render.tsx';
import { UploadedFile } from '../../storage/files.ts';
import { prefixOf } from '../rows/place.ts';
import { type FieldProps, FieldValue } from '../values.tsx';

/** Two copies of the record that can show the field: as it is stored, and with the user's value. */
async function bothSides({ record, name }: FieldProps): Promise<[AnyModel, AnyModel]> {
  const { definition, row = {}, links, values } = stateOf(record);
  const copy = (): AnyModel => recordOf(Object.getPrototypeOf(record).constructor, row);
  const [theirs, yours] = [copy(), copy()];
  await loadForRules([theirs, yours]);
  const column = definition.columnName(name);
  if (values.has(column)) stateOf(yours).values.set(column, values.get(column));
  const isLinks = definition.links.has(name);
  if (!isLinks && definition.fields.get(name)?.kind !== 'belongsTo') return [theirs, yours];

  await theirs.load(name);
  const id = isLinks ? links.get(name)?.ids : [values.get(column) ?? []].flat();
  const chosen = await new Query(targetOf<AnyModel>(definition.association(name)))
    .where({ id })
    .all();
  stateOf(yours).loaded.set(name, isLinks ? chosen : (chosen[0] ?? null));
  return [theirs, yours];
}

/** The text to show for a value that has no stored form: invalid input, or an unsaved file. */
function unsavedText({ record, name }: FieldProps): string | undefined {
  const { definition, rejected, values } = stateOf(record);
  const column = definition.columnName(name);
  const value = rejected.has(column) ? rejected.get(column)?.input : values.get(column);
  if (value instanceof UploadedFile) return value.name;
  return rejected.has(column) ? String(value ?? '') : undefined;
}

/** Details that distinguish two referenced records with the same name. */
async function detailsOf({ record, name }: FieldProps): Promise<(string | undefined)[]> {
  const state = stateOf(record);
  const field = state.definition.fields.get(name);
  if (field?.kind !== 'belongsTo') return [];
  const ids = [state.stored(`${name}_id`), state.read(`${name}_id`)];
  if (ids.includes(null)) return [];
  const { chosen } = await findChoices(targetOf<AnyModel>(field), {
    term: '',
    limit: 0,
    chosen: ids,
  });
  return ids.map((id) => chosen.find((each) => each.id === String(id))?.detail);
}

/** A field that two people have changed, with both values as the record's page would show them. */
export function Conflict(props: FieldProps & { label?: string; id?: string }): VNode | null {
  const { record, name, id, label = fieldLabel(record, name) } = props;
  const sides = useLoaded(`conflict ${record.id} ${prefixOf(record)}${name}`, () =>
    bothSides(props),
  );
  const details = useLoaded(`conflict details ${record.id} ${prefixOf(record)}${name}`, () =>
    detailsOf(props),
  );
  if (!sides || !details) return null;
  const side = (title: string, value: ComponentChildren, detail?: string): VNode => (
    <div>
      <dt>{title}</dt>
      <dd>
        {value}
        {detail && ` (${detail})`}
      </dd>
    </div>
  );
  return (
    <div id={id}>
      <p class="error">{translate('Someone else has changed “{field}”', { field: label })}</p>
      <dl class="details conflict">
        {side(translate('Their value'), <FieldValue record={sides[0]} name={name} />, details[0])}
        {side(
          translate('Your value'),
          unsavedText(props) ?? <FieldValue record={sides[1]} name={name} />,
          details[1],
        )}
      </dl>
    </div>
  );
}
