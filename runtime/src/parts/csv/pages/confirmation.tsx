/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import { describeModel, hiddenInputs, type ScaffoldProps } from '../../../extend.ts';
import { Breadcrumbs, Form, PageHeader } from '../../../index.ts';
import { type Choices, SWITCHES } from '../importing/choices.ts';
import type { Report } from '../importing/report.ts';
import { Preview, remarksOn } from './outcome.tsx';
import type { CarriedFile } from './sent_file.ts';

interface ConfirmationProps {
  choices: Choices;
  report: Report;
  /** A file that is too large to be carried has to be chosen again. */
  file: CarriedFile | undefined;
}

/** Asks before an import changes existing records. */
export function ConfirmationView({
  scaffold,
  parent,
  choices,
  report,
  file,
}: ScaffoldProps & ConfirmationProps): VNode {
  const { pluralName, model } = scaffold.options;
  const { created, changed, updated, fingerprint } = report;
  const { dates = '', numbers = '' } = choices;
  const fields = Object.entries({ dates, numbers, confirm: fingerprint, ...file });
  for (const [name, { choice }] of Object.entries(SWITCHES))
    if (choices[choice]) fields.push([name, '1']);
  return (
    <>
      <Breadcrumbs trail={[parent, scaffold.leadsTo('list') && [pluralName, scaffold.path]]} />
      <PageHeader title={`Change ${scaffold.counted(changed)}?`} />
      {choices.confirmed && (
        <p class="flash alert" role="alert">
          The file or the records have changed since you confirmed. Please check again.
        </p>
      )}
      <p>
        This import will create {scaffold.counted(created)} and change {scaffold.counted(changed)}
        {updated > changed && `, and leave ${updated - changed} unchanged`}. Nothing has been saved
        yet.
        {remarksOn(report)}
      </p>
      <Preview report={report} />
      <Form action={`${scaffold.path}/import`} multipart class="form card">
        {hiddenInputs(fields)}
        {!file && (
          <div class="field">
            <label for="file">File</label>
            <input type="file" id="file" name="file" required aria-describedby="file-hint" />
            <p class="hint" id="file-hint">
              The file is too large for this page to keep. To confirm, choose it once more.
            </p>
          </div>
        )}
        <p class="hint">
          A row changes the record that has its id. If the file comes from another system, its ids
          mean other records there, and should be ignored.
        </p>
        <div class="actions">
          <button type="submit" class="button primary">
            Confirm import
          </button>
          {describeModel(model).field('id')?.isAutomatic && (
            <button type="submit" class="button" name="ignore_ids" value="1">
              Ignore the ids and create {(created + updated).toLocaleString('en')}
            </button>
          )}
          <a class="button" href={`${scaffold.path}/import`}>
            Cancel
          </a>
        </div>
      </Form>
    </>
  );
}
