/** @jsxRuntime automatic @jsxImportSource preact */
import type { ComponentChildren, VNode } from 'preact';
import {
  choiceLabel,
  compactJson,
  type FieldInfo,
  formatSize,
  hiddenInputs,
  type Row,
  type ScaffoldProps,
} from '../../extend.ts';
import { type AnyModel, Breadcrumbs, Form, humanize, Moment, PageHeader } from '../../index.ts';
import type { Names } from './names.ts';
import type { FieldChange, SeenRow, SeenStep } from './sight.ts';
import { type HistoryEvent, isFile, type RowsInfo } from './table.ts';

const VERBS: Record<HistoryEvent, string> = {
  create: 'Created',
  update: 'Changed',
  destroy: 'Destroyed',
  trash: 'Moved to the trash',
  restore: 'Restored',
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
function shownValue(field: FieldInfo, value: unknown, names: Names): ComponentChildren {
  const [{ target, type }, list] = [field, [value].flat()];
  if (value === null || value === '' || (list.length === 0 && type !== 'json'))
    return <span class="blank">—</span>;
  if (target) return list.map((id) => names.recordOf(target, id)).join(', ');
  if (isFile(field) && typeof value === 'object')
    return list.map((file) => fileText(Object(file))).join(', ');
  if (type === 'json' || typeof value === 'object') return <code>{compactJson(value)}</code>;
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  const text = String(value);
  if (type === 'datetime' && /^\d{4}-.*Z$/.test(text) && !Number.isNaN(Date.parse(text)))
    return <Moment value={new Date(text)} />;
  return type === 'enum' ? choiceLabel(text) : text;
}

type Line = [label: string, old: ComponentChildren, now: ComponentChildren];

function fieldLine({ field, old, now }: FieldChange, names: Names, label: string): Line {
  return [label, shownValue(field, old, names), shownValue(field, now, names)];
}

function rowLines(info: RowsInfo, row: SeenRow, names: Names): Line[] {
  const title = names.recordOf(info.target, row.id);
  if (row.wasThere && row.isThere)
    return row.fields.map((change) =>
      fieldLine(change, names, `${title}: ${humanize(change.field.name)}`),
    );
  const side = row.isThere ? 'now' : 'old';
  const values = row.fields
    .filter((change) => change.field.key !== info.position && change[side] !== null)
    .map(({ field, [side]: value }) => (
      <div key={field.key}>
        {humanize(field.name)}: {shownValue(field, value, names)}
      </div>
    ));
  const [label, none] = [
    humanize(info.target.name),
    <span key="none" class="blank">
      —
    </span>,
  ];
  const all = <div>{values}</div>;
  return [row.isThere ? [`${label} added`, none, all] : [`${label} removed`, all, none]];
}

function ChangeTable({ step, names }: { step: SeenStep; names: Names }): VNode | null {
  const lines = [
    ...step.fields.map((change) => fieldLine(change, names, humanize(change.field.name))),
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
            <th scope="col">Field</th>
            <th scope="col">Before</th>
            <th scope="col">After</th>
          </tr>
        </thead>
        <tbody>
          {lines.map(([label, old, now]) => (
            <tr key={label}>
              <th scope="row">{label}</th>
              <td data-label="Before">{old}</td>
              <td data-label="After">{now}</td>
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
      <Breadcrumbs trail={[parent, [scaffold.options.pluralName, scaffold.listPath], record]} />
      <PageHeader title={`History of ${record}`} />
      {steps.length === 0 && <p class="empty card">No changes have been recorded.</p>}
      {steps.map((step) => (
        <section key={step.id} class="change">
          <div class="page-header">
            <h2 id={`change-${step.id}`}>
              {VERBS[step.event]}
              {step.actor && ` by ${names.actorOf(step)}`}, <Moment value={step.createdAt} />
            </h2>
            {latest !== undefined && step.event === 'update' && (
              <Form action={`${path}/revert`}>
                {hiddenInputs([
                  ['entry', String(step.id)],
                  ['latest', String(latest)],
                ])}
                <button type="submit" class="button" aria-describedby={`change-${step.id}`}>
                  Go back to before this
                </button>
              </Form>
            )}
          </div>
          <ChangeTable step={step} names={names} />
        </section>
      ))}
      {(olderPath || !isFirstPage) && (
        <nav class="pagination" aria-label="Pages">
          {!isFirstPage && <a href={`${path}/history`}>Newest changes</a>}
          {olderPath && (
            <a href={olderPath} rel="next">
              Older changes
            </a>
          )}
        </nav>
      )}
    </>
  );
}
