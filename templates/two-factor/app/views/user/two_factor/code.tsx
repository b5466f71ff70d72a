import { confirmationPath } from '#app/views/user/confirmation_field.tsx';
import { Form, PageHeader } from '#railsish';

/** Not `inputmode="numeric"` at a login, since a recovery code has letters. */
export function CodeInput({ hint, isNumeric = false }: { hint: string; isNumeric?: boolean }) {
  return (
    <div class="field">
      <label for="code">Code</label>
      <input
        id="code"
        name="code"
        inputmode={isNumeric ? 'numeric' : undefined}
        autocomplete="one-time-code"
        autocapitalize="none"
        spellcheck={false}
        aria-describedby="code-hint"
        aria-required
      />
      <p class="hint" id="code-hint">
        {hint}
      </p>
    </div>
  );
}

const EITHER_CODE = 'The six digits from your authenticator app, or a recovery code';

export function ConfirmByCode({ returnTo }: { returnTo: string }) {
  return (
    <Form
      action={confirmationPath(returnTo, '/user/account/confirm/code')}
      class="form card other-login"
    >
      <CodeInput hint={EITHER_CODE} />
      <button type="submit" class="button">
        Confirm with a code
      </button>
    </Form>
  );
}

export default function CodeView() {
  return (
    <div class="narrow">
      <PageHeader title="Two-factor authentication" />
      <Form action="/user/two_factor/login" class="form card">
        <CodeInput hint={EITHER_CODE} />
        <button type="submit" class="button primary">
          Verify
        </button>
      </Form>
      <p>If you have lost both, ask the people who run the site to reset your second factor.</p>
    </div>
  );
}
