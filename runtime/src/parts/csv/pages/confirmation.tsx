/** @jsxRuntime automatic @jsxImportSource preact */
import type { VNode } from 'preact';
import { describeModel, hiddenInputs, type ScaffoldProps, translate } from '../../../extend.ts';
import { availableLocales, Breadcrumbs, Form, PageHeader } from '../../../index.ts';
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
  const [{ model }, { words }] = [scaffold.options, scaffold];
  const { created, changed, updated, fingerprint } = report;
  const { dates = '', numbers = '', language } = choices;
  const counts = { ...words, created, changed, unchanged: updated - changed };
  const fields = Object.entries({ dates, numbers, confirm: fingerprint, ...file });
  if (availableLocales().length > 1) fields.push(['language', language]);
  for (const [name, { choice }] of Object.entries(SWITCHES))
    if (choices[choice]) fields.push([name, '1']);
  return (
    <>
      <Breadcrumbs trail={[parent, scaffold.leadsTo('list') && [words.Models, scaffold.path]]} />
      <PageHeader
        title={translate('Change {count, plural, one {# {model}} other {# {models}}}?', {
          ...words,
          count: changed,
        })}
      />
      {choices.confirmed && (
        <p class="flash alert" role="alert">
          {translate(
            'The file or the records have changed since you confirmed. Please check again.',
          )}
        </p>
      )}
      <p>
        {updated > changed
          ? translate(
              'This import will create {created, plural, one {# {model}} other {# {models}}} and change {changed, plural, one {# {model}} other {# {models}}}, and leave {unchanged} unchanged.',
              counts,
            )
          : translate(
              'This import will create {created, plural, one {# {model}} other {# {models}}} and change {changed, plural, one {# {model}} other {# {models}}}.',
              counts,
            )}{' '}
        {translate('Nothing has been saved yet.')}
        {remarksOn(report)}
      </p>
      <Preview report={report} />
      <Form action={`${scaffold.path}/import`} multipart class="form card">
        {hiddenInputs(fields)}
        {!file && (
          <div class="field">
            <label for="file">{translate('File')}</label>
            <input type="file" id="file" name="file" required aria-describedby="file-hint" />
            <p class="hint" id="file-hint">
              {translate(
                'The file is too large for this page to keep. To confirm, choose it once more.',
              )}
            </p>
          </div>
        )}
        <p class="hint">
          {translate(
            'A row changes the record that has its id. If the file comes from another system, its ids mean other records there, and should be ignored.',
          )}
        </p>
        <div class="actions">
          <button type="submit" class="button primary">
            {translate('Confirm import')}
          </button>
          {describeModel(model).field('id')?.isAutomatic && (
            <button type="submit" class="button" name="ignore_ids" value="1">
              {translate('Ignore the ids and create {count, number}', { count: created + updated })}
            </button>
          )}
          <a class="button" href={`${scaffold.path}/import`}>
            {translate('Cancel')}
          </a>
        </div>
      </Form>
    </>
  );
}
