import type { ApiToken } from '#app/models/api_token.ts';
import { FieldValue, Form, FormField, PageHeader, RecordForm, randomToken } from '#railsish';

interface Props {
  tokens: ApiToken[];
  draft: ApiToken;
  /** The token that was just made. */
  issued: string | undefined;
}

const COLUMNS = ['name', 'created_at', 'last_used_at', 'expires_at'] as const;

export default function TokensView({ tokens, draft, issued }: Props) {
  const labels = {
    name: 'Name',
    created_at: 'Made',
    last_used_at: 'Last used',
    expires_at: 'Expires',
  };
  return (
    <>
      <PageHeader title="API tokens">
        <a class="button" href="/api/docs">
          API docs
        </a>
      </PageHeader>
      {issued && (
        <div class="flash notice operation" role="status">
          Copy your new token now. It will not be shown again.
          <pre id="token">{issued}</pre>
        </div>
      )}
      <RecordForm record={draft} action="/user/tokens" button="Create token">
        <FormField record={draft} name="name" />
        <FormField record={draft} name="expires_at" />
        <p class="hint">Without an expiry, the token lasts until your password changes.</p>
        <input type="hidden" name="_form_id" value={randomToken()} />
      </RecordForm>
      {tokens.length > 0 && (
        <div class="table card children">
          <table>
            <thead>
              <tr>
                {COLUMNS.map((name) => (
                  <th key={name} scope="col">
                    {labels[name]}
                  </th>
                ))}
                <th scope="col" class="row-actions">
                  Actions
                </th>
              </tr>
            </thead>
            <tbody>
              {tokens.map((token) => (
                <tr key={token.id}>
                  {COLUMNS.map((name) => (
                    <td key={name} data-label={labels[name]}>
                      <FieldValue record={token} name={name} brief />
                    </td>
                  ))}
                  <td class="row-actions">
                    <Form action={`/user/tokens/${token.id}/destroy`}>
                      <button type="submit" class="button danger">
                        Revoke
                      </button>
                    </Form>
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </>
  );
}
