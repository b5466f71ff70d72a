import type { VNode } from 'preact';
import { modalPath } from '../http/modal_path.ts';
import { translate } from '../kernel/language/messages.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel } from '../model/model.ts';
import { fieldLabel } from '../model/names.ts';
import { withOneOfs } from '../model/relations/one_of.ts';
import { stateOf } from '../model/state.ts';
import { markup } from '../rendering/markup.ts';
import { Children, ChildrenNav } from '../views/children.tsx';
import { DestroyButton } from '../views/destroy_button.tsx';
import { FormField } from '../views/fields.tsx';
import {
  CreatedCell,
  CreatedHeading,
  EmptyList,
  Pagination,
  RecordTable,
  SearchForm,
  SelectCell,
  SelectHeading,
  SortHeading,
} from '../views/list.tsx';
import { Breadcrumbs, PageHeader } from '../views/page.tsx';
import { RecordForm } from '../views/record_form.tsx';
import { RowsTable } from '../views/rows/rows_table.tsx';
import { RecordButtons } from '../views/slots.ts';
import { FieldDetail, FieldValue } from '../views/values.tsx';
import { visibleColumns } from './columns.ts';
import type { ListProps, RecordProps, ScaffoldProps } from './scaffolding.ts';

// The generic views. They read the model's fields as they render, so a new field appears by itself.

function fieldsOf({ options, fields }: ScaffoldProps['scaffold']): readonly string[] {
  return withOneOfs(definitionOf(options.model), fields);
}

function Trail({ scaffold, parent }: ScaffoldProps): VNode {
  const list = scaffold.leadsTo('list') && ([scaffold.words.Models, scaffold.path] as const);
  return <Breadcrumbs trail={[parent, list]} />;
}

export function ListView({ scaffold, parent, list }: ListProps<AnyModel>): VNode {
  const { path, options, words } = scaffold;
  const [hasShow, hasEdit] = [scaffold.leadsTo('show'), scaffold.leadsTo('edit')];
  const chosen = options.columns?.filter((name) => `${name}_id` !== options.parentKey);
  const fields = [...visibleColumns(list, chosen ?? fieldsOf(scaffold), { chosen: !!chosen })];
  const names = definitionOf(list.model).labelColumns();
  const hasCreated = fields.includes('created_at');
  const back = modalPath('');
  const columns = fields.map((name) => ({ name, label: fieldLabel(list.model, name) }));
  const [showText, editText] = [translate('Show'), translate('Edit')];
  const row = (record: AnyModel): VNode => {
    const href = scaffold.memberPath(record);
    const page = hasShow && record.isReadable() && href;
    const cells = columns.map(
      ({ name, label }) =>
        markup`<td data-label="${label}">${FieldValue({ record, name, brief: true, href: names.includes(name) && page })}</td>`,
    );
    const created = !hasCreated && CreatedCell({ list, record });
    const show = page && markup`<a href="${page}">${showText}</a>`;
    const edit =
      hasEdit && record.isWritable() && markup`<a href="${href}/edit${back}">${editText}</a>`;
    return markup`<tr>${SelectCell({ record })}${cells}${created}<td class="row-actions">${show}${edit}</td></tr>`;
  };
  return (
    <>
      <Breadcrumbs trail={[parent]} />
      <PageHeader title={words.Models}>
        {scaffold.leadsTo('new') && scaffold.build().isWritable() && (
          <a class="button primary" href={`${path}/new${back}`}>
            {translate('New {model}', words)}
          </a>
        )}
      </PageHeader>
      <SearchForm list={list} />
      <EmptyList list={list} />
      <RecordTable list={list} label={words.Models}>
        <thead>
          <tr>
            {SelectHeading()}
            {fields.map((name) => (
              <SortHeading key={name} list={list} name={name} />
            ))}
            {!hasCreated && CreatedHeading({ list })}
            <th scope="col" class="row-actions">
              {translate('Actions')}
            </th>
          </tr>
        </thead>
        <tbody>{list.records.map(row)}</tbody>
      </RecordTable>
      <Pagination list={list} />
    </>
  );
}

export function ShowView({ scaffold, parent, record }: RecordProps<AnyModel>): VNode {
  const path = scaffold.memberPath(record);
  const stamps = stateOf(record).definition.hasTimestamps ? ['created_at', 'updated_at'] : [];
  const edit =
    scaffold.leadsTo('edit') &&
    record.isWritable() &&
    markup`<a class="button primary" href="${path}/edit">${translate('Edit')}</a>`;
  const destroy =
    scaffold.leadsTo('destroy') && DestroyButton({ record, action: `${path}/destroy` });
  const header = PageHeader({
    title: String(record),
    children: [RecordButtons({ record }), edit, destroy],
  });
  // After the header, since a field is marked if the heading has said it already.
  const details = [...fieldsOf(scaffold), ...stamps]
    .filter((name) => record.isDisplayed(name))
    .map((name) => FieldDetail({ record, name }));
  const rows = scaffold.rows.map((name) => record.isDisplayed(name) && RowsTable({ record, name }));
  return markup`${Trail({ scaffold, parent })}${header}${ChildrenNav({ record })}<dl class="details card">${details}</dl>${rows}${Children({ record })}`;
}

function FormView({ scaffold, parent, record }: RecordProps<AnyModel>): VNode {
  const { isNew } = record;
  const { words } = scaffold;
  return (
    <>
      <Trail scaffold={scaffold} parent={parent} />
      <PageHeader
        title={isNew ? translate('New {model}', words) : translate('Edit {model}', words)}
      />
      <RecordForm
        record={record}
        action={isNew ? scaffold.path : scaffold.memberPath(record)}
        button={isNew ? translate('Create {model}', words) : translate('Update {model}', words)}
        cancel={isNew ? scaffold.listPath : scaffold.recordPath(record)}
      >
        {[...fieldsOf(scaffold), ...scaffold.rows].map((field) => (
          <FormField key={field} record={record} name={field} />
        ))}
      </RecordForm>
    </>
  );
}

export { FormView as EditView, FormView as NewView };
