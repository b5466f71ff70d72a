/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import {
  DestroyWarning,
  hiddenInputs,
  type Scaffolding,
  type ScaffoldProps,
  translate,
} from '../../extend.ts';
import {
  type AnyModel,
  Breadcrumbs,
  Form,
  formatList,
  type PagedList,
  PageHeader,
} from '../../index.ts';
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
        aria-label={translate('Select {record}', { record })}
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
      <label for="bulk-action">{translate('Action')}</label>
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
          {translate('Apply to selected')}
        </button>
      )}
      <button type="submit" class="button" name="all" value="1">
        {translate('Apply to all {count, number} matching', { count: list.total })}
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
      {count > names.length && (
        <li>{translate('and {count, number} more', { count: count - names.length })}</li>
      )}
    </ul>
  );
}

/** What would come of it, and the buttons. */
function Decision(props: ScaffoldProps & ConfirmProps & { back: string }): VNode {
  const { scaffold, action, list, count, ids, refused, back } = props;
  const values = { ...scaffold.words, action: action.label, count };
  const button = action.run
    ? translate('{action} {count, plural, one {# {model}} other {# {models}}}', values)
    : translate('Destroy {count, plural, one {# {model}} other {# {models}}}', values);
  const cancel = (
    <a class="button" href={back}>
      {translate('Cancel')}
    </a>
  );
  // A `destroy` of the app's own may do what the usual one would refuse.
  const isStrict = Reflect.get(scaffold.controller.constructor, 'strictDestroy');
  const mayUnblock = isStrict ? false : scaffold.replaces('destroy') || undefined;
  if (refused?.count)
    return (
      <>
        <p class="flash alert">
          {count === 1
            ? translate('You may not destroy it.')
            : translate('You may not destroy {count, number} of them.', { count: refused.count })}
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
  const values = { ...scaffold.words, action: action.label, count };
  const title = action.run
    ? translate('{action} {count, plural, one {# {model}} other {# {models}}}?', values)
    : translate('Destroy {count, plural, one {# {model}} other {# {models}}}?', values);
  const names = about.named.map(({ record, owner }) => `${record}${owner ? ` (${owner})` : ''}`);
  return (
    <>
      <Breadcrumbs trail={[parent, [values.Models, back]]} />
      <PageHeader title={title} />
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
            {translate(
              '{count, plural, =1 {It belongs to {owners}.} other {They belong to {owners}.}}',
              { count, owners: formatList(about.owners) },
            )}
          </p>
        )}
        <Decision {...props} back={back} />
      </Form>
    </>
  );
}
