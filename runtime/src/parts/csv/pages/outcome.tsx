/** @jsxRuntime automatic @jsxImportSource preact */

import type { VNode } from 'preact';
import { translate } from '../../../extend.ts';
import { formatList } from '../../../index.ts';
import type { Report } from '../importing/report.ts';
import type { Layout } from '../reading/sheet.ts';

const MOST_NAMED = 3;

function countsIn({ created, updated, changed }: Report): Record<string, number> {
  return { created, updated, unchanged: updated - changed };
}

function inWords(layout: Layout): string {
  return layout.line
    ? translate(
        'The file was read as {encoding} with {separators, select, commas {commas} semicolons {semicolons} tabs {tabs} other {{separators}}}, from its header in line {line}.',
        { ...layout },
      )
    : translate(
        'The file was read as {encoding} with {separators, select, commas {commas} semicolons {semicolons} tabs {tabs} other {{separators}}}.',
        { ...layout },
      );
}

function placeOf(line: number | undefined): string {
  return translate('Line {line}', { line });
}

/** What else the user should know of an import, in sentences that each start with a space. */
export function remarksOn({ layout, leftOut, skipped, skippedCount }: Report): string {
  const lines = skipped
    .slice(0, MOST_NAMED)
    .map(({ line, reason }) => translate('line {line} ({reason})', { line, reason }));
  if (skippedCount > MOST_NAMED)
    lines.push(translate('{count} more', { count: skippedCount - MOST_NAMED }));
  return [
    lines.length > 0 && translate('Skipped: {lines}.', { lines: formatList(lines) }),
    layout && inWords(layout),
    leftOut.length > 0 && translate('Left out: {columns}.', { columns: leftOut.join(', ') }),
  ]
    .map((sentence) => (sentence ? ` ${sentence}` : ''))
    .join('');
}

export function noticeOf(report: Report): string {
  const result =
    report.updated > report.changed
      ? translate(
          'Imported: {created} created, {updated} updated ({unchanged} of them with nothing to change).',
          countsIn(report),
        )
      : translate('Imported: {created} created, {updated} updated.', countsIn(report));
  return result + remarksOn(report);
}

function Table({
  label,
  headings,
  rows,
}: {
  label: string;
  headings: string[];
  rows: string[][];
}): VNode | null {
  if (rows.length === 0) return null;
  return (
    <section class="table card problems" aria-label={label} tabindex={0}>
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th scope="col" key={heading}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, index) => (
            <tr key={index}>
              {headings.map((heading, place) => (
                <td data-label={heading} key={heading}>
                  {cells[place]}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

/** The first changes to existing records, and the lines that are no records. */
export function Preview({ report: { changes, changed, skipped } }: { report: Report }): VNode {
  const rows = changes.flatMap(({ line, record, values }) =>
    values.map(({ column, from, to }) => [placeOf(line), record, column, from, to]),
  );
  return (
    <>
      {changed > changes.length && (
        <p>
          {translate('These are the changes to the first {count} records.', {
            count: changes.length,
          })}
        </p>
      )}
      <Table
        label={translate('Changes')}
        headings={[
          translate('Where'),
          translate('Record'),
          translate('Column'),
          translate('Now'),
          translate('In the file'),
        ]}
        rows={rows}
      />
      <Table
        label={translate('Skipped lines')}
        headings={[translate('Skipped'), translate('Text'), translate('Reason')]}
        rows={skipped.map(({ line, text, reason }) => [placeOf(line), text, reason])}
      />
    </>
  );
}

/** The result of a trial, or of an import that was refused. */
export function Outcome({ report }: { report: Report }): VNode {
  const { problems, problemCount, changed, updated } = report;
  if (problemCount === 0)
    return (
      <>
        <p class="flash notice" role="status">
          {updated > changed
            ? translate(
                'Every row is good: an import would create {created} and update {updated} ({unchanged} of them with nothing to change).',
                countsIn(report),
              )
            : translate(
                'Every row is good: an import would create {created} and update {updated}.',
                countsIn(report),
              )}{' '}
          {translate('Nothing was saved.')}
          {remarksOn(report)}
        </p>
        <Preview report={report} />
      </>
    );
  const [ofFile, ofLines] = [
    problems.find(({ line }) => !line),
    problems.filter(({ line }) => line),
  ];
  return (
    <>
      <p class="flash alert" role="alert">
        {ofFile ? (
          `${ofFile.message} ${translate('Nothing was imported.')}`
        ) : (
          <>
            {translate('Nothing was imported.')}{' '}
            {problemCount > problems.length
              ? translate('The file has {count} problems, of which {listed} are listed.', {
                  count: problemCount,
                  listed: problems.length,
                })
              : translate(
                  'The file has {count, plural, one {{count} problem} other {{count} problems}}.',
                  { count: problemCount },
                )}
            {remarksOn(report)}
          </>
        )}
      </p>
      <Table
        label={translate('Problems')}
        headings={[translate('Where'), translate('Column'), translate('Problem')]}
        rows={ofLines.map(({ line, column = '', message }) => [placeOf(line), column, message])}
      />
    </>
  );
}
