import { confirmationPath } from '#app/views/user/confirmation_field.tsx';
import PasskeyForm from '#app/views/user/passkeys/form.tsx';

export function ConfirmByPasskey({ returnTo }: { returnTo: string }) {
  return (
    <PasskeyForm
      kind="get"
      options="/user/account/confirm/passkey/options"
      action={confirmationPath(returnTo, '/user/account/confirm/passkey')}
      class="form other-login"
    >
      <button type="submit" class="button">
        Confirm with a passkey
      </button>
    </PasskeyForm>
  );
}

export default function PasskeyLogin() {
  return (
    <PasskeyForm
      kind="get"
      options="/user/passkeys/login/options"
      action="/user/passkeys/login"
      class="form other-login"
    >
      <button type="submit" class="button">
        Log in with a passkey
      </button>
    </PasskeyForm>
  );
}
