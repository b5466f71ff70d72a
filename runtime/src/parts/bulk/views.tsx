import type { VNode } from 'preact';
import {
  DestroyWarning,
  hiddenInputs,
  type Scaffolding,
  type ScaffoldProps,
} from '../../extend.ts';
import { type AnyModel, Breadcrumbs, Form, type PagedList, PageHeader } from '../../index.ts';
import type { BulkAction } from './actions.ts';

const FORM = 'bulk';

export function TickBox(record: AnyModel): VNode | false {
  return (
    record.isWritable() && (
      <input
        type="checkbox"
        form={FORM}
        name="ids"
        value={record.id}
        aria-label={`Select ${record}`}
      />
    )
  );
}

export function BulkBar({
  scaffold,
  list,
  actions,
  hasSelector,
}: {
  scaffold: Scaffolding;
  list: PagedList;
  actions: BulkAction[];
  hasSelector: boolean;
}): VNode {
  return (
    <Form id={FORM} action={`${scaffold.path}/bulk${list.search}`} class="actions bulk">
      <label for="bulk-action">Action</label>
      <select id="bulk-action" name="action">
        {actions.map(({ name, label }) => (
          <option key={name} value={name}>
            {label}
          </option>
        ))}
      </select>
      {/* A view of the app's own may have no boxes. */}
      {hasSelector && (
        <button type="submit" class="button">
          Apply to selected
        </button>
      )}
      <button type="submit" class="button" name="all" value="1">
        Apply to all {list.total.toLocaleString('en')} matching
      </button>
    </Form>
  );
}

export interface ConfirmProps {
  action: BulkAction;
  list: PagedList;
  count: number;
  ids: readonly unknown[];
  /** The first few. */
  records: AnyModel[];
  /** What the form sends again. */
  fields: [name: string, value: string][];
  /** Why it asks once more, or has failed. */
  alert?: string | undefined;
}

export function ConfirmView({
  scaffold,
  parent,
  action,
  list,
  count,
  ids,
  records,
  fields,
  alert,
}: ScaffoldProps & ConfirmProps): VNode {
  const [back, what] = [scaffold.path + list.search, scaffold.counted(count)];
  return (
    <>
      <Breadcrumbs trail={[parent, [scaffold.options.pluralName, back]]} />
      <PageHeader title={`${action.label} ${what}?`} />
      {alert && (
        <p class="flash alert" role="alert">
          {alert}
        </p>
      )}
      <Form action={`${scaffold.path}/bulk${list.search}`} class="form card">
        {hiddenInputs(fields)}
        <ul class="chosen">
          {records.map((record) => (
            <li key={record.id}>{String(record)}</li>
          ))}
          {count > records.length && (
            <li>and {(count - records.length).toLocaleString('en')} more</li>
          )}
        </ul>
        {!action.run && <DestroyWarning model={list.model} ids={ids} />}
        <div class="actions">
          <button type="submit" class={action.run ? 'button primary' : 'button danger'}>
            {action.label} {what}
          </button>
          <a class="button" href={back}>
            Cancel
          </a>
        </div>
      </Form>
    </>
  );
}
