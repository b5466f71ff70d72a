/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import { listed } from '../../../extend.ts';
import type { Report } from '../importing/report.ts';

const MOST_NAMED = 3;

function unchangedIn({ updated, changed }: Report): string {
  return updated > changed ? ` (${updated - changed} of them with nothing to change)` : '';
}

/** What else the user should know of an import, in sentences that each start with a space. */
export function remarksOn({ readAs, leftOut, skipped, skippedCount }: Report): string {
  const lines = skipped.slice(0, MOST_NAMED).map(({ line, reason }) => `line ${line} (${reason})`);
  if (skippedCount > MOST_NAMED) lines.push(`${skippedCount - MOST_NAMED} more`);
  return (
    (lines.length > 0 ? ` Skipped: ${listed(lines)}.` : '') +
    (readAs && ` The file was read as ${readAs}.`) +
    (leftOut.length > 0 ? ` Left out: ${leftOut.join(', ')}.` : '')
  );
}

export function noticeOf(report: Report): string {
  return `Imported: ${report.created} created, ${report.updated} updated${unchangedIn(report)}.${remarksOn(report)}`;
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
    values.map(({ column, from, to }) => [`Line ${line}`, record, column, from, to]),
  );
  return (
    <>
      {changed > changes.length && (
        <p>These are the changes to the first {changes.length} records.</p>
      )}
      <Table
        label="Changes"
        headings={['Where', 'Record', 'Column', 'Now', 'In the file']}
        rows={rows}
      />
      <Table
        label="Skipped lines"
        headings={['Skipped', 'Text', 'Reason']}
        rows={skipped.map(({ line, text, reason }) => [`Line ${line}`, text, reason])}
      />
    </>
  );
}

/** The result of a trial, or of an import that was refused. */
export function Outcome({ report }: { report: Report }): VNode {
  const { problems, problemCount, created, updated } = report;
  if (problemCount === 0)
    return (
      <>
        <p class="flash notice" role="status">
          Every row is good: an import would create {created} and update {updated}
          {unchangedIn(report)}. Nothing was saved.{remarksOn(report)}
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
          `${ofFile.message} Nothing was imported.`
        ) : (
          <>
            Nothing was imported. The file has {problemCount}{' '}
            {problemCount > 1 ? 'problems' : 'problem'}
            {problemCount > problems.length && `, of which ${problems.length} are listed`}.
            {remarksOn(report)}
          </>
        )}
      </p>
      <Table
        label="Problems"
        headings={['Where', 'Column', 'Problem']}
        rows={ofLines.map(({ line, column = '', message }) => [`Line ${line}`, column, message])}
      />
    </>
  );
}
