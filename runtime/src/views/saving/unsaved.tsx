import type { VNode } from 'preact';
import type { Row } from '../../database/rows.ts';
import { withoutSecrets } from '../../http/forms/drafts.ts';
import { translate } from '../../kernel/language/messages.ts';
import { KEPT_PREFIX } from '../../model/fields/attachments.ts';
import { labelInAnyModel, valueInAnyModel } from '../../model/names.ts';
import { UploadedFile } from '../../storage/files.ts';
import { PageHeader } from '../page.tsx';

export interface UnsavedProps {
  title: string;
  reason: string;
  /** What the form sent. */
  body: Row;
  /** The way to the form, filled as it was. */
  way?: { label: string; href: string } | undefined;
}

/** Ids and checkboxes would mean nothing here. */
function typedIn(body: Row): [string, unknown][] {
  return withoutSecrets(body).filter(
    ([name, value]) =>
      typeof value === 'string' &&
      !/^(0|\s*)$/.test(value) &&
      !/(^|\.)_|^ret$|[_.]ids?$/.test(name),
  );
}

function hasFile(body: Row): boolean {
  return Object.entries(body).some(
    ([name, value]) => [value].flat()[0] instanceof UploadedFile || name.startsWith(KEPT_PREFIX),
  );
}

/** Stands in for an error page or a redirect that would lose what the user has typed. */
export function UnsavedPage({ title, reason, body, way }: UnsavedProps): VNode {
  const typed = typedIn(body);
  return (
    <>
      <PageHeader title={title} />
      <p class="flash alert" role="alert">
        {reason}
      </p>
      {way && (
        <p>
          <a class="button primary" href={way.href}>
            {way.label}
          </a>
        </p>
      )}
      {!way && hasFile(body) && <p>{translate('The file that you chose was not kept.')}</p>}
      {typed.length > 0 && (
        <>
          <p>
            {way
              ? translate('This is the text that the form had. It will have it again.')
              : translate('This is the text that the form had:')}
          </p>
          <dl class="details card">
            {typed.map(([name, text]) => (
              <div key={name} class="wide">
                <dt>
                  {name
                    .replace(/\.[\w-]+\./, '.')
                    .split('.')
                    .map(labelInAnyModel)
                    .join(': ')}
                </dt>
                <dd>{valueInAnyModel(name.replace(/^.*\./, ''), String(text))}</dd>
              </div>
            ))}
          </dl>
        </>
      )}
    </>
  );
}
