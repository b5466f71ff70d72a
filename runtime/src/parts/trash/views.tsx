/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import { describeModel, midSentence, type ScaffoldProps } from '../../extend.ts';
import { type AnyModel, Breadcrumbs, Form, Moment, PageHeader } from '../../index.ts';
import { trashes } from './emptying.ts';
import { trashedAt } from './marks.ts';

interface TrashProps extends ScaffoldProps {
  records: AnyModel[];
  page: number;
  pages: number;
}

function Pages({ scaffold, page, pages }: TrashProps): VNode | null {
  const term = scaffold.controller.param('term');
  const link = (to: number, text: string): VNode => (
    <a
      class="button"
      href={`${scaffold.path}/trash?${new URLSearchParams({ ...(term && { term }), page: String(to) })}`}
    >
      {text}
    </a>
  );
  if (pages === 1) return null;
  return (
    <nav class="pagination" aria-label="Pages">
      <span>
        Page {page} of {pages.toLocaleString('en')}
      </span>
      {page > 1 && link(page - 1, 'Newer')}
      {page < pages && link(page + 1, 'Older')}
    </nav>
  );
}

function TrashedRow({
  scaffold,
  record,
}: Pick<ScaffoldProps, 'scaffold'> & { record: AnyModel }): VNode {
  const [path, moment] = [scaffold.memberPath(record), trashedAt(record)];
  return (
    <tr>
      <td data-label={scaffold.options.friendlyName}>{String(record)}</td>
      <td data-label="Destroyed">{moment && <Moment value={moment} />}</td>
      <td class="row-actions">
        <Form action={`${path}/restore`} class="actions">
          <button type="submit" class="button">
            Restore
          </button>
          <a class="button danger" href={`${path}/delete_for_good`}>
            Delete for good
          </a>
        </Form>
      </td>
    </tr>
  );
}

export function TrashView(props: TrashProps): VNode {
  const { scaffold, parent, records } = props;
  const { friendlyName, pluralName, model } = scaffold.options;
  const days = trashes.get(describeModel(model).table)?.days;
  const term = scaffold.controller.param('term');
  return (
    <>
      <Breadcrumbs trail={[parent, [pluralName, scaffold.listPath]]} />
      <PageHeader title="Trash" />
      <div class="list-tools">
        <search>
          <form method="get" action={`${scaffold.path}/trash`} class="search">
            <input
              type="search"
              name="term"
              value={term}
              placeholder="Search"
              aria-label="Search the trash"
            />
            <button type="submit" class="button">
              Search
            </button>
          </form>
        </search>
      </div>
      {records.length === 0 ? (
        <p class="empty card">
          {term ? `Nothing in the trash matches “${term}”.` : 'The trash is empty.'}
        </p>
      ) : (
        <section class="table card" aria-label={`${pluralName} in the trash`} tabindex={0}>
          <table>
            <thead>
              <tr>
                <th scope="col">{friendlyName}</th>
                <th scope="col">Destroyed</th>
                <th scope="col" class="row-actions">
                  Actions
                </th>
              </tr>
            </thead>
            <tbody>
              {records.map((record) => (
                <TrashedRow key={record.id} scaffold={scaffold} record={record} />
              ))}
            </tbody>
          </table>
        </section>
      )}
      <Pages {...props} />
      <p class="hint">
        Destroyed {midSentence(pluralName)} are kept here for at least {days}{' '}
        {days === 1 ? 'day' : 'days'}.
      </p>
    </>
  );
}

export function DeleteView({ scaffold, record }: ScaffoldProps & { record: AnyModel }): VNode {
  const hasDependents = describeModel(scaffold.options.model).dependents.length > 0;
  return (
    <>
      <PageHeader title={`Delete “${record}” for good?`} />
      <Form action={`${scaffold.memberPath(record)}/delete_for_good`} class="form card">
        <p>
          {hasDependents && 'The records that depend on it are deleted too. '}This cannot be undone.
        </p>
        <div class="actions">
          <button type="submit" class="button danger">
            Yes, delete it for good
          </button>
          <a class="button" href={`${scaffold.path}/trash`}>
            Cancel
          </a>
        </div>
      </Form>
    </>
  );
}
