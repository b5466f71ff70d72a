import type { UserPasskey } from '#app/models/user_passkey.ts';
import { type Confirmation, ConfirmationField } from '#app/views/user/confirmation_field.tsx';
import PasskeyForm from '#app/views/user/passkeys/form.tsx';
import { Form, Moment, PageHeader } from '#railsish';

interface Props {
  passkeys: UserPasskey[];
  confirmation: Confirmation;
}

function Entry({ passkey }: { passkey: UserPasskey }) {
  return (
    <li class="entry">
      <div>
        <strong>{passkey.name}</strong>{' '}
        <small>
          Added: <Moment value={passkey.created_at} />
        </small>
        {passkey.last_used_at && (
          <small>
            Last used: <Moment value={passkey.last_used_at} />
          </small>
        )}
      </div>
      <Form action={`/user/passkeys/${passkey.id}/destroy`} class="actions">
        <a class="button" href={`/user/passkeys/${passkey.id}/edit`}>
          Rename
        </a>
        <button type="submit" class="button danger">
          Remove
        </button>
      </Form>
    </li>
  );
}

export default function PasskeysView({ passkeys, confirmation }: Props) {
  return (
    <div class="narrow">
      <PageHeader title="Passkeys" />
      <p>
        A passkey logs you in with your fingerprint, your face or your device's PIN, and no
        password.
      </p>
      {passkeys.length > 0 && (
        <ul class="entries card">
          {passkeys.map((passkey) => (
            <Entry key={passkey.id} passkey={passkey} />
          ))}
        </ul>
      )}
      <PasskeyForm
        kind="create"
        options="/user/passkeys/options"
        action="/user/passkeys"
        class="form card"
      >
        <div class="field">
          <label for="name">Name</label>
          <input
            id="name"
            name="name"
            maxlength={80}
            autocomplete="off"
            aria-describedby="name-hint"
          />
          <p class="hint" id="name-hint">
            To tell your passkeys apart, such as "Work laptop"
          </p>
        </div>
        <ConfirmationField confirmation={confirmation} />
        <button type="submit" class="button primary">
          Add a passkey
        </button>
      </PasskeyForm>
      <p>
        <a href="/user/account">Back to your account</a>
      </p>
    </div>
  );
}
