/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import {
  currentTimeZone,
  formatSize,
  hiddenInputs,
  type ScaffoldProps,
  translate,
  translateLabel,
} from '../../../extend.ts';
import { availableLocales, Breadcrumbs, Form, PageHeader } from '../../../index.ts';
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
        <option value="">{translate('Ask me if it is in doubt')}</option>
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
  const [{ model }, { words }] = [scaffold.options, scaffold];
  const blank = scaffold.build();
  const known = new Headings(model, scaffold.fields, choices.language);
  const columns = known.all
    .filter(({ isAssigned, field }) => isAssigned && blank.isWritable(field))
    .map((heading) => known.suggestionFor(heading));
  // The choices that overrule a refusal appear once there has been such a refusal.
  const offered = Object.entries(SWITCHES).filter(
    ([name, { choice }]) =>
      name === 'skip_unknown' || choices[choice] || report?.remedies.has(name),
  );
  return (
    <>
      <Breadcrumbs trail={[parent, scaffold.leadsTo('list') && [words.Models, scaffold.path]]} />
      <PageHeader title={translate('Import {models}', words)} />
      {report && <Outcome report={report} />}
      <Form action={`${scaffold.path}/import`} multipart class="form card">
        <div class="field">
          <label for="file">{translate('File')}</label>
          <input
            type="file"
            id="file"
            name="file"
            accept=".csv,.tsv,.txt,text/csv"
            aria-describedby="file-hint"
          />
          {hiddenInputs(Object.entries(file ?? {}))}
          {availableLocales().length > 1 && hiddenInputs([['language', choices.language]])}
          <p class="hint" id="file-hint">
            {file && (
              <strong>
                {translate('“{name}” is used again, unless you choose a file.', {
                  name: file.file_name,
                })}{' '}
              </strong>
            )}
            {translate(
              'CSV, of at most {size} and {count, number} rows. Its header names some of these columns: {columns}.',
              { size: formatSize(maxBytes), count: MOST_LINES, columns: columns.join(', ') },
            )}
            {scaffold.offers('update') &&
              ` ${translate('A row with an id updates that record, once you have confirmed the changes.')}`}{' '}
            {translate('Times are in {zone}.', { zone: currentTimeZone().name })}
          </p>
        </div>
        <Format
          name="dates"
          label={translate('Date format')}
          value={choices.dates}
          options={{
            dmy: translate('Day first: 31/12/2026'),
            mdy: translate('Month first: 12/31/2026'),
          }}
        />
        <Format
          name="numbers"
          label={translate('Number format')}
          value={choices.numbers}
          options={{
            point: translate('Decimal point: 1,234.5'),
            comma: translate('Decimal comma: 1.234,5'),
          }}
        />
        {offered.map(([name, { choice, label }]) => (
          <div class="field inline" key={name}>
            <label for={name}>{translateLabel(label)}</label>
            <input type="checkbox" id={name} name={name} value="1" checked={choices[choice]} />
          </div>
        ))}
        <div class="actions">
          <button type="submit" class="button primary">
            {translate('Import')}
          </button>
          <button type="submit" class="button" name="dry_run" value="1">
            {translate('Try without saving')}
          </button>
        </div>
      </Form>
    </>
  );
}
