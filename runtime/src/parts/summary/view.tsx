/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import {
  currentTimeZone,
  hiddenInputs,
  inSentence,
  type ScaffoldProps,
  translate,
} from '../../extend.ts';
import { Breadcrumbs, type PagedList, PageHeader, SearchForm, sumOf } from '../../index.ts';
import { Chart } from './chart.tsx';
import type { Choice, Choices, Chosen } from './choices.ts';
import { type GroupRow, numberText } from './rows.ts';

interface SummaryProps {
  list: PagedList;
  choices: Choices;
  /** Missing if the parameters are wrong. */
  chosen: Chosen | undefined;
  rows: GroupRow[];
  problem?: string;
}

function Options({ choices, chosen }: { choices: Choice[]; chosen: Choice | undefined }): VNode[] {
  return choices.map(({ value, label }) => (
    <option key={value} value={value} selected={value === chosen?.value}>
      {label}
    </option>
  ));
}

function GroupingForm({ list, choices, chosen }: SummaryProps): VNode {
  return (
    <form class="grouping">
      {hiddenInputs([...new URLSearchParams(list.search)])}
      <div class="field">
        <label for="by">{translate('Group by')}</label>
        <select id="by" name="by">
          {Options({ choices: choices.by, chosen: chosen?.by })}
        </select>
      </div>
      {choices.sum.length > 0 && (
        <div class="field">
          <label for="sum">{translate('Add up')}</label>
          <select id="sum" name="sum">
            <option value="">{translate('Nothing, only count')}</option>
            {Options({ choices: choices.sum, chosen: chosen?.sum })}
          </select>
        </div>
      )}
      <button type="submit" class="button primary">
        {translate('Show')}
      </button>
    </form>
  );
}

function countOf(rows: GroupRow[]): number {
  return rows.reduce((total, { count }) => total + count, 0);
}

function totalOf(rows: GroupRow[], { field }: Choice): unknown {
  if (field.type === 'float') return rows.reduce((total, { sum }) => total + Number(sum), 0);
  const places = rows.reduce(
    (most, { sum }) => Math.max(most, String(sum).split('.')[1]?.length ?? 0),
    0,
  );
  return sumOf(rows, ({ sum }) => String(sum)).round(places);
}

function Table({ title, rows, by, sum }: Chosen & { title: string; rows: GroupRow[] }): VNode {
  const heading = sum && translate('Sum of {field}', { field: inSentence(sum.label) });
  const numbers = (count: number, amount: unknown): VNode => (
    <>
      <td data-label={translate('Count')}>{numberText(count)}</td>
      {heading && <td data-label={heading}>{numberText(amount)}</td>}
    </>
  );
  return (
    <section class="table card totals" aria-label={title} tabindex={0}>
      <table>
        <caption class="visually-hidden">{title}</caption>
        <thead>
          <tr>
            <th scope="col">
              {by.fieldLabel}
              {by.field.type === 'datetime' && ` (${currentTimeZone().name})`}
            </th>
            <th scope="col">{translate('Count')}</th>
            {heading && <th scope="col">{heading}</th>}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ key, label, href, count, sum: amount }) => (
            <tr key={key}>
              <th scope="row">{href ? <a href={href}>{label}</a> : label}</th>
              {numbers(count, amount)}
            </tr>
          ))}
        </tbody>
        <tfoot>
          <tr>
            <th scope="row">{translate('All')}</th>
            {numbers(countOf(rows), sum && totalOf(rows, sum))}
          </tr>
        </tfoot>
      </table>
    </section>
  );
}

function titleOf({ words }: ScaffoldProps['scaffold'], { by, sum }: Chosen): string {
  const values = { ...words, field: inSentence(by.fieldLabel), period: by.period, sum: sum?.label };
  if (!by.period)
    return sum
      ? translate('{sum} of {models} by {field}', values)
      : translate('{Models} by {field}', values);
  return sum
    ? translate(
        '{sum} of {models} by {period, select, day {day} week {week} month {month} quarter {quarter} other {year}} ({field})',
        values,
      )
    : translate(
        '{Models} by {period, select, day {day} week {week} month {month} quarter {quarter} other {year}} ({field})',
        values,
      );
}

export function SummaryView(props: SummaryProps & ScaffoldProps): VNode {
  const { scaffold, parent, list, chosen, rows, problem } = props;
  const title = chosen ? titleOf(scaffold, chosen) : translate('Summary');
  const parameters = chosen && {
    by: chosen.by.value,
    ...(chosen.sum && { sum: chosen.sum.value }),
  };
  return (
    <>
      <Breadcrumbs trail={[parent, [scaffold.words.Models, scaffold.listPath + list.search]]} />
      <PageHeader title={title} />
      {problem && (
        <p class="flash alert" role="alert">
          {problem}
        </p>
      )}
      {/* A list that counts as empty has no filters, which are the way out of too many groups. */}
      <SearchForm list={list.carrying(parameters ?? {}, problem ? 1 : countOf(rows))} />
      {props.choices.by.length > 0 && GroupingForm(props)}
      {rows.length === 0 && !problem && (
        <p class="empty card">{translate('There is nothing to group.')}</p>
      )}
      {rows.length > 0 && chosen && (
        <>
          <Chart title={title} rows={rows} />
          <Table title={title} rows={rows} {...chosen} />
        </>
      )}
    </>
  );
}
