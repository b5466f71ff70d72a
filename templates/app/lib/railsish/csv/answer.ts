import type { VNode } from 'preact';
import type { Answer } from '../controller/controller.ts';
import { formatSize } from '../kernel/text.ts';
import { currentTimeZone } from '../kernel/time_zone.ts';
import { boolean } from '../model/casts.ts';
import { SecurityViolation } from '../model/permissions.ts';
import type { Scaffolding, ScaffoldProps } from '../scaffold/scaffolding.ts';
import { Breadcrumbs, Form, PageHeader } from '../views/page.tsx';
import { Headings } from './headings.ts';
import { type Choices, importFile } from './importing.ts';
import type { Report } from './report.ts';
import { MOST_LINES } from './sheet.ts';
import { DATE_ORDERS, DECIMAL_MARKS } from './spellings.ts';

interface ImportProps {
  choices: Choices;
  maxBytes: number;
  report?: Report;
}

function remarksOn({ readAs, leftOut }: Report): string {
  return (
    (readAs && ` The file was read as ${readAs}.`) +
    (leftOut.length > 0 ? ` Left out: ${leftOut.join(', ')}.` : '')
  );
}

function Outcome({ report }: { report: Report }): VNode {
  const { problems, problemCount, created, updated } = report;
  if (problemCount === 0)
    return (
      <p class="flash notice" role="status">
        Every row is good: an import would create {created} and update {updated}. Nothing was saved.
        {remarksOn(report)} To import it, choose the file again.
      </p>
    );
  if (!problems[0]?.line)
    return (
      <p class="flash alert" role="alert">
        {problems[0]?.message} Nothing was imported.
      </p>
    );
  return (
    <>
      <p class="flash alert" role="alert">
        Nothing was imported. The file has {problemCount}{' '}
        {problemCount > 1 ? 'problems' : 'problem'}
        {problemCount > problems.length && `, of which ${problems.length} are listed`}.
        {remarksOn(report)}
      </p>
      <section class="table card problems" aria-label="Problems" tabindex={0}>
        <table>
          <thead>
            <tr>
              <th scope="col">Where</th>
              <th scope="col">Column</th>
              <th scope="col">Problem</th>
            </tr>
          </thead>
          <tbody>
            {problems.map(({ line, column, message }, index) => (
              <tr key={index}>
                <td data-label="Where">Line {line}</td>
                <td data-label="Column">{column}</td>
                <td data-label="Problem">{message}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </section>
    </>
  );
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

function ImportView({
  scaffold,
  parent,
  choices,
  maxBytes,
  report,
}: ScaffoldProps & ImportProps): VNode {
  const { pluralName, model } = scaffold.options;
  const blank = scaffold.build();
  const keys = new Headings(model, scaffold.fields).all
    .filter(({ isAssigned, field }) => isAssigned && blank.isWritable(field))
    .map(({ key }) => key);
  return (
    <>
      <Breadcrumbs trail={[parent, scaffold.leadsTo('list') && [pluralName, scaffold.path]]} />
      <PageHeader title={`Import ${pluralName.toLowerCase()}`} />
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
          <p class="hint" id="file-hint">
            CSV, of at most {formatSize(maxBytes)} and {MOST_LINES.toLocaleString('en')} rows. Its
            header names some of these columns: {keys.join(', ')}.
            {scaffold.offers('update') && ' A row with an id updates that record.'} Times are in{' '}
            {currentTimeZone().name}.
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
        <div class="field inline">
          <label for="skip_unknown">Leave out unknown columns</label>
          <input
            type="checkbox"
            id="skip_unknown"
            name="skip_unknown"
            value="1"
            checked={choices.skipsUnknown}
          />
        </div>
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

export async function answerImport(scaffold: Scaffolding, maxBytes: number): Promise<Answer> {
  const { controller, options } = scaffold;
  if (!scaffold.build().isWritable()) throw new SecurityViolation('create', options.model.name);
  const isOn = (name: string): boolean =>
    controller.params[name] !== undefined &&
    boolean.safeParse(controller.params[name]).data !== false;
  const choices: Choices = {
    dates: DATE_ORDERS.find((each) => each === controller.param('dates')),
    numbers: DECIMAL_MARKS.find((each) => each === controller.param('numbers')),
    isTrial: isOn('dry_run'),
    skipsUnknown: isOn('skip_unknown'),
  };
  if (!controller.isPost) return scaffold.render('import', ImportView, { choices, maxBytes });
  const report = await importFile(scaffold, controller.body.file, choices);
  const status = report.problemCount > 0 ? 422 : 200;
  if (controller.wantsJson) return controller.json(report, status);
  if (choices.isTrial || status !== 200)
    return scaffold.render('import', ImportView, { choices, maxBytes, report }, status);
  return controller.redirect(scaffold.listPath, {
    notice: `Imported: ${report.created} created, ${report.updated} updated.${remarksOn(report)}`,
  });
}
