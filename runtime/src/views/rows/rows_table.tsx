import type { VNode } from 'preact';
import { translate, translateLabel } from '../../kernel/language/messages.ts';
import { withPlural } from '../../lists/child_lists.ts';
import { loadRows, storedRows } from '../../model/inside/entries.ts';
import { layoutOf } from '../../model/inside/layout.ts';
import type { AnyModel } from '../../model/model.ts';
import { Model } from '../../model/model.ts';
import { fieldLabel, modelWords } from '../../model/names.ts';
import { preload } from '../../model/query/lookups.ts';
import { withOneOfs } from '../../model/relations/one_of.ts';
import { stateOf } from '../../model/state.ts';
import { markup } from '../../rendering/markup.ts';
import { useLoaded } from '../../rendering/render.tsx';
import { type FieldProps, FieldValue } from '../values.tsx';

interface RowsTableProps<R extends AnyModel> extends FieldProps<R> {
  /** The heading. The default comes from the name: "Line items" for `line_items`. */
  label?: string | undefined;
}

async function loadWithReferences({ record, name }: FieldProps): Promise<AnyModel[]> {
  const { definition, fields } = layoutOf(stateOf(record).definition, name);
  await loadRows(record);
  const rows = storedRows(record, name) ?? [];
  await preload(
    rows,
    fields.filter((field) => definition.fields.get(field)?.kind === 'belongsTo'),
  );
  return rows.filter((row) => row instanceof Model);
}

/**
 * Shows the rows inside a record as a table with a heading. It loads the rows, and the records that
 * they refer to. It renders nothing if the user may not read the association.
 *
 * @example
 * ```tsx
 * class Recipe extends model('recipes', { steps: hasMany(() => Step, { inside: true }) }) {}
 * class Step extends model('steps', { recipe: belongsTo(() => Recipe), position: integer() }) {}
 *
 * function ShowView({ record }: RecordProps<Recipe>) {
 *   return <RowsTable record={record} name="steps" label="Method" />;
 * }
 * ```
 */
export function RowsTable<R extends AnyModel>(props: RowsTableProps<R>): VNode | null {
  const { record, name } = props;
  if (!record.isReadable(name)) return null;
  const { definition } = stateOf(record);
  const key = `table ${definition.table} ${record.id} ${name}`;
  const rows = useLoaded(key, () => loadWithReferences(props));
  if (!rows) return null;
  const layout = layoutOf(definition, name);
  const fields = withOneOfs(layout.definition, layout.fields).filter((field) =>
    rows.some((row) => row.isDisplayed(field) && row.isReadable(field)),
  );
  const label = props.label === undefined ? fieldLabel(record, name) : translateLabel(props.label);
  const columns = fields.map((field) => ({ field, heading: fieldLabel(layout.model, field) }));
  const cells = (row: AnyModel): VNode[] =>
    columns.map(
      ({ field, heading }) =>
        markup`<td data-label="${heading}">${FieldValue({ record: row, name: field })}</td>`,
    );
  return (
    <div class="children rows-table">
      <div class="page-header">
        <h2>{label}</h2>
      </div>
      {rows.length === 0 ? (
        <p class="empty card">
          {translate('No {models}.', withPlural(modelWords(layout.model), label))}
        </p>
      ) : (
        <section class="table card" aria-label={label} tabindex={0}>
          <table>
            <thead>
              <tr>{columns.map(({ heading }) => markup`<th scope="col">${heading}</th>`)}</tr>
            </thead>
            <tbody>{rows.map((row) => markup`<tr>${cells(row)}</tr>`)}</tbody>
          </table>
        </section>
      )}
    </div>
  );
}
