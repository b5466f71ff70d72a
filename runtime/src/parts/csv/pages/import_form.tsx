/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import {
  currentTimeZone,
  formatSize,
  hiddenInputs,
  midSentence,
  type ScaffoldProps,
} from '../../../extend.ts';
import { Breadcrumbs, Form, PageHeader } from '../../../index.ts';
import { type Choices, SWITCHES } from '../importing/choices.ts';
import type { Report } from '../importing/report.ts';
import { Headings } from '../reading/headings.ts';
import { MOST_LINES } from '../reading/lines.ts';
import { Outcome } from './outcome.tsx';
import type { CarriedFile } from './sent_file.ts';

export interface ImportProps {
  choices: Choices;
  maxBytes: number;
  report?: Report;
  file?: CarriedFile | undefined;
}

function Format({
  name,
  label,
  value = '',
  options,
}: {
  name: string;
  label: string;
  value: string | undefined;
  options: Record<string, string>;
}): VNode {
  return (
    <div class="field">
      <label for={name}>{label}</label>
      <select id={name} name={name} value={value}>
        <option value="">Ask me if it is in doubt</option>
        {Object.entries(options).map(([key, text]) => (
          <option key={key} value={key}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

export function ImportView({
  scaffold,
  parent,
  choices,
  maxBytes,
  report,
  file,
}: ScaffoldProps & ImportProps): VNode {
  const { pluralName, model } = scaffold.options;
  const blank = scaffold.build();
  const keys = new Headings(model, scaffold.fields).all
    .filter(({ isAssigned, field }) => isAssigned && blank.isWritable(field))
    .map(({ key }) => key);
  // The choices that overrule a refusal appear once there has been such a refusal.
  const offered = Object.entries(SWITCHES).filter(
    ([name, { choice }]) =>
      name === 'skip_unknown' || choices[choice] || report?.remedies.has(name),
  );
  return (
    <>
      <Breadcrumbs trail={[parent, scaffold.leadsTo('list') && [pluralName, scaffold.path]]} />
      <PageHeader title={`Import ${midSentence(pluralName)}`} />
      {report && <Outcome report={report} />}
      <Form action={`${scaffold.path}/import`} multipart class="form card">
        <div class="field">
          <label for="file">File</label>
          <input
            type="file"
            id="file"
            name="file"
            accept=".csv,.tsv,.txt,text/csv"
            aria-describedby="file-hint"
          />
          {hiddenInputs(Object.entries(file ?? {}))}
          <p class="hint" id="file-hint">
            {file && <strong>“{file.file_name}” is used again, unless you choose a file. </strong>}
            CSV, of at most {formatSize(maxBytes)} and {MOST_LINES.toLocaleString('en')} rows. Its
            header names some of these columns: {keys.join(', ')}.
            {scaffold.offers('update') &&
              ' A row with an id updates that record, once you have confirmed the changes.'}{' '}
            Times are in {currentTimeZone().name}.
          </p>
        </div>
        <Format
          name="dates"
          label="Date format"
          value={choices.dates}
          options={{ dmy: 'Day first: 31/12/2026', mdy: 'Month first: 12/31/2026' }}
        />
        <Format
          name="numbers"
          label="Number format"
          value={choices.numbers}
          options={{ point: 'Decimal point: 1,234.5', comma: 'Decimal comma: 1.234,5' }}
        />
        {offered.map(([name, { choice, label }]) => (
          <div class="field inline" key={name}>
            <label for={name}>{label}</label>
            <input type="checkbox" id={name} name={name} value="1" checked={choices[choice]} />
          </div>
        ))}
        <div class="actions">
          <button type="submit" class="button primary">
            Import
          </button>
          <button type="submit" class="button" name="dry_run" value="1">
            Try without saving
          </button>
        </div>
      </Form>
    </>
  );
}
