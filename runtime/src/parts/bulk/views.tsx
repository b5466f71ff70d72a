/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import {
  DestroyWarning,
  hiddenInputs,
  listed,
  type Scaffolding,
  type ScaffoldProps,
} from '../../extend.ts';
import { type AnyModel, Breadcrumbs, Form, type PagedList, PageHeader } from '../../index.ts';
import type { BulkAction } from './actions.ts';
import type { Chosen } from './chosen.ts';

const FORM = 'bulk';

/** Without `autocomplete`, Back would restore the ticks by their position, onto whichever records are there by then. */
export function TickBox(record: AnyModel): VNode | false {
  return (
    record.isWritable() && (
      <input
        type="checkbox"
        form={FORM}
        name="ids"
        autocomplete="off"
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
  about: Chosen;
  /** For a destroy: those that the visitor may not destroy. */
  refused: { count: number; records: AnyModel[] } | undefined;
  /** What the form sends again. */
  fields: [name: string, value: string][];
  /** Why it asks once more, or has failed. */
  alert?: string | undefined;
}

function Names({ names, count }: { names: string[]; count: number }): VNode {
  return (
    <ul class="chosen">
      {names.map((name) => (
        <li key={name}>{name}</li>
      ))}
      {count > names.length && <li>and {(count - names.length).toLocaleString('en')} more</li>}
    </ul>
  );
}

/** What would come of it, and the buttons. */
function Decision(props: ScaffoldProps & ConfirmProps & { back: string }): VNode {
  const { scaffold, action, list, count, ids, refused, back } = props;
  const button = `${action.label} ${scaffold.counted(count)}`;
  const cancel = (
    <a class="button" href={back}>
      Cancel
    </a>
  );
  // A `destroy` of the app's own may do what the usual one would refuse.
  const isStrict = Reflect.get(scaffold.controller.constructor, 'strictDestroy');
  const mayUnblock = isStrict ? false : scaffold.replaces('destroy') || undefined;
  if (refused?.count)
    return (
      <>
        <p class="flash alert">
          You may not destroy {count === 1 ? 'it' : `${refused.count.toLocaleString('en')} of them`}
          .
        </p>
        {count > 1 && <Names names={refused.records.map(String)} count={refused.count} />}
        <div class="actions">
          {mayUnblock && (
            <button type="submit" class="button danger">
              {button}
            </button>
          )}
          {cancel}
        </div>
      </>
    );
  if (!action.run)
    return (
      <DestroyWarning
        model={list.model}
        ids={ids}
        button={button}
        cancel={cancel}
        mayUnblock={mayUnblock}
      />
    );
  return (
    <div class="actions">
      <button type="submit" class="button primary">
        {button}
      </button>
      {cancel}
    </div>
  );
}

export function ConfirmView(props: ScaffoldProps & ConfirmProps): VNode {
  const { scaffold, parent, action, list, count, about, fields, alert } = props;
  const back = scaffold.path + list.search;
  const names = about.named.map(({ record, owner }) => `${record}${owner ? ` (${owner})` : ''}`);
  return (
    <>
      <Breadcrumbs trail={[parent, [scaffold.options.pluralName, back]]} />
      <PageHeader title={`${action.label} ${scaffold.counted(count)}?`} />
      {alert && (
        <p class="flash alert" role="alert">
          {alert}
        </p>
      )}
      <Form action={`${scaffold.path}/bulk${list.search}`} class="form card">
        {hiddenInputs(fields)}
        <Names names={names} count={count} />
        {about.owners.length > 0 && (
          <p>
            {count === 1 ? 'It belongs' : 'They belong'} to {listed(about.owners)}.
          </p>
        )}
        <Decision {...props} back={back} />
      </Form>
    </>
  );
}
