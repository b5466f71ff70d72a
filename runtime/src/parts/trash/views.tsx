/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import { describeModel, type ScaffoldProps, translate } from '../../extend.ts';
import { type AnyModel, Breadcrumbs, Form, formatNumber, Moment, PageHeader } from '../../index.ts';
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
    <nav class="pagination" aria-label={translate('Pages')}>
      <span>
        {translate('Page {page} of {pages}', {
          page: formatNumber(page),
          pages: formatNumber(pages, { useGrouping: 'auto' }),
        })}
      </span>
      {page > 1 && link(page - 1, translate('Newer'))}
      {page < pages && link(page + 1, translate('Older'))}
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
      <td data-label={scaffold.words.Model}>{String(record)}</td>
      <td data-label={translate('Destroyed')}>{moment && <Moment value={moment} />}</td>
      <td class="row-actions">
        <Form action={`${path}/restore`} class="actions">
          <button type="submit" class="button">
            {translate('Restore')}
          </button>
          <a class="button danger" href={`${path}/delete_for_good`}>
            {translate('Delete for good')}
          </a>
        </Form>
      </td>
    </tr>
  );
}

export function TrashView(props: TrashProps): VNode {
  const { scaffold, parent, records } = props;
  const [{ model }, { words }] = [scaffold.options, scaffold];
  const days = trashes.get(describeModel(model).table)?.days;
  const term = scaffold.controller.param('term');
  return (
    <>
      <Breadcrumbs trail={[parent, [words.Models, scaffold.listPath]]} />
      <PageHeader title={translate('Trash')} />
      <div class="list-tools">
        <search>
          <form method="get" action={`${scaffold.path}/trash`} class="search">
            <input
              type="search"
              name="term"
              value={term}
              placeholder={translate('Search')}
              aria-label={translate('Search the trash')}
            />
            <button type="submit" class="button">
              {translate('Search')}
            </button>
          </form>
        </search>
      </div>
      {records.length === 0 ? (
        <p class="empty card">
          {term
            ? translate('Nothing in the trash matches “{term}”.', { term })
            : translate('The trash is empty.')}
        </p>
      ) : (
        <section
          class="table card"
          aria-label={translate('{Models} in the trash', words)}
          tabindex={0}
        >
          <table>
            <thead>
              <tr>
                <th scope="col">{words.Model}</th>
                <th scope="col">{translate('Destroyed')}</th>
                <th scope="col" class="row-actions">
                  {translate('Actions')}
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
        {translate(
          'Destroyed {models} are kept here for at least {days, plural, one {{days} day} other {{days} days}}.',
          { ...words, days },
        )}
      </p>
    </>
  );
}

export function DeleteView({ scaffold, record }: ScaffoldProps & { record: AnyModel }): VNode {
  const hasDependents = describeModel(scaffold.options.model).dependents.length > 0;
  return (
    <>
      <PageHeader title={translate('Delete “{record}” for good?', { record })} />
      <Form action={`${scaffold.memberPath(record)}/delete_for_good`} class="form card">
        <p>
          {hasDependents && `${translate('The records that depend on it are deleted too.')} `}
          {translate('This cannot be undone.')}
        </p>
        <div class="actions">
          <button type="submit" class="button danger">
            {translate('Yes, delete it for good')}
          </button>
          <a class="button" href={`${scaffold.path}/trash`}>
            {translate('Cancel')}
          </a>
        </div>
      </Form>
    </>
  );
}
