/** @jsxRuntime automatic @jsxImportSource preact */
import type { ComponentChildren, VNode } from 'preact';
import {
  compactJson,
  type FieldInfo,
  formatSize,
  formatTime,
  hiddenInputs,
  type Row,
  type ScaffoldProps,
  translate,
  translateRich,
} from '../../extend.ts';
import {
  type AnyModel,
  Breadcrumbs,
  Form,
  fieldLabel,
  formatDate,
  formatNumber,
  Moment,
  modelWords,
  PageHeader,
  valueLabel,
} from '../../index.ts';
import type { Names } from './names.ts';
import type { FieldChange, SeenRow, SeenStep } from './sight.ts';
import { type AnyClass, type HistoryEvent, isFile, type RowsInfo } from './table.ts';

type Heading = (values: { time: VNode; user: string | undefined }) => ComponentChildren;

const HEADINGS: Record<HistoryEvent, { anonymous: Heading; byUser: Heading }> = {
  create: {
    anonymous: (values) => translateRich('Created, {time}', values),
    byUser: (values) => translateRich('Created by {user}, {time}', values),
  },
  update: {
    anonymous: (values) => translateRich('Changed, {time}', values),
    byUser: (values) => translateRich('Changed by {user}, {time}', values),
  },
  destroy: {
    anonymous: (values) => translateRich('Destroyed, {time}', values),
    byUser: (values) => translateRich('Destroyed by {user}, {time}', values),
  },
  trash: {
    anonymous: (values) => translateRich('Moved to the trash, {time}', values),
    byUser: (values) => translateRich('Moved to the trash by {user}, {time}', values),
  },
  restore: {
    anonymous: (values) => translateRich('Restored, {time}', values),
    byUser: (values) => translateRich('Restored by {user}, {time}', values),
  },
};

interface HistoryProps {
  record: AnyModel;
  steps: SeenStep[];
  names: Names;
  /** The id of the newest entry, if the visitor may go back. */
  latest: number | undefined;
  olderPath: string | undefined;
  isFirstPage: boolean;
}

function fileText({ name, size }: Row): string {
  return name ? `${name} (${formatSize(Number(size))})` : formatSize(Number(size));
}

/** The value may be from a time when the column had another type. */
function shownValue(
  model: AnyClass,
  field: FieldInfo,
  value: unknown,
  names: Names,
): ComponentChildren {
  const [{ target, type }, list] = [field, [value].flat()];
  if (value === null || value === '' || (list.length === 0 && type !== 'json'))
    return <span class="blank">—</span>;
  if (target) return list.map((id) => names.recordOf(target, id)).join(', ');
  if (isFile(field) && typeof value === 'object')
    return list.map((file) => fileText(Object(file))).join(', ');
  if (type === 'json' || typeof value === 'object') return <code>{compactJson(value)}</code>;
  if (typeof value === 'boolean') return value ? translate('Yes') : translate('No');
  const text = String(value);
  if (type === 'datetime' && /^\d{4}-.*Z$/.test(text) && !Number.isNaN(Date.parse(text)))
    return <Moment value={new Date(text)} />;
  if (type === 'enum') return valueLabel(model, field.name, text);
  if (field.customType) return text;
  if (type === 'date') return formatDate(text);
  if (type === 'time') return formatTime(text);
  return ['integer', 'decimal', 'float'].includes(type) ? formatNumber(text) : text;
}

type Line = [label: string, old: ComponentChildren, now: ComponentChildren];

function fieldLine(
  model: AnyClass,
  { field, old, now }: FieldChange,
  names: Names,
  row?: string,
): Line {
  const name = fieldLabel(model, field.name);
  const label =
    row === undefined ? name : translate('{label}: {value}', { label: row, value: name });
  return [label, shownValue(model, field, old, names), shownValue(model, field, now, names)];
}

function rowLines(info: RowsInfo, row: SeenRow, names: Names): Line[] {
  const title = names.recordOf(info.target, row.id);
  if (row.wasThere && row.isThere)
    return row.fields.map((change) => fieldLine(info.target, change, names, title));
  const side = row.isThere ? 'now' : 'old';
  const values = row.fields
    .filter((change) => change.field.key !== info.position && change[side] !== null)
    .map(({ field, [side]: value }) => (
      <div key={field.key}>
        {translateRich('{label}: {value}', {
          label: fieldLabel(info.target, field.name),
          value: shownValue(info.target, field, value, names),
        })}
      </div>
    ));
  const [words, none] = [
    modelWords(info.target),
    <span key="none" class="blank">
      —
    </span>,
  ];
  const all = <div>{values}</div>;
  return [
    row.isThere
      ? [translate('{Model} added', words), none, all]
      : [translate('{Model} removed', words), all, none],
  ];
}

function ChangeTable({
  model,
  step,
  names,
}: {
  model: AnyClass;
  step: SeenStep;
  names: Names;
}): VNode | null {
  const lines = [
    ...step.fields.map((change) => fieldLine(model, change, names)),
    ...step.rows.flatMap(({ info, changed }) =>
      changed.flatMap((row) => rowLines(info, row, names)),
    ),
  ];
  if (lines.length === 0) return null;
  return (
    <div class="table card">
      <table aria-labelledby={`change-${step.id}`}>
        <thead>
          <tr>
            <th scope="col">{translate('Field')}</th>
            <th scope="col">{translate('Before')}</th>
            <th scope="col">{translate('After')}</th>
          </tr>
        </thead>
        <tbody>
          {lines.map(([label, old, now]) => (
            <tr key={label}>
              <th scope="row">{label}</th>
              <td data-label={translate('Before')}>{old}</td>
              <td data-label={translate('After')}>{now}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function HistoryView(props: HistoryProps & ScaffoldProps): VNode {
  const { scaffold, parent, record, steps, names, latest, olderPath, isFirstPage } = props;
  const path = scaffold.memberPath(record);
  return (
    <>
      <Breadcrumbs trail={[parent, [scaffold.words.Models, scaffold.listPath], record]} />
      <PageHeader title={translate('History of {record}', { record })} />
      {steps.length === 0 && (
        <p class="empty card">{translate('No changes have been recorded.')}</p>
      )}
      {steps.map((step) => (
        <section key={step.id} class="change">
          <div class="page-header">
            <h2 id={`change-${step.id}`}>
              {HEADINGS[step.event][step.actor ? 'byUser' : 'anonymous']({
                time: <Moment value={step.createdAt} />,
                user: names.actorOf(step),
              })}
            </h2>
            {latest !== undefined && step.event === 'update' && (
              <Form action={`${path}/revert`}>
                {hiddenInputs([
                  ['entry', String(step.id)],
                  ['latest', String(latest)],
                ])}
                <button type="submit" class="button" aria-describedby={`change-${step.id}`}>
                  {translate('Go back to before this')}
                </button>
              </Form>
            )}
          </div>
          <ChangeTable model={scaffold.options.model} step={step} names={names} />
        </section>
      ))}
      {(olderPath || !isFirstPage) && (
        <nav class="pagination" aria-label={translate('Pages')}>
          {!isFirstPage && <a href={`${path}/history`}>{translate('Newest changes')}</a>}
          {olderPath && (
            <a href={olderPath} rel="next">
              {translate('Older changes')}
            </a>
          )}
        </nav>
      )}
    </>
  );
}
