import {
  type Confirmation,
  CurrentPasswordInput,
  confirmationPath,
} from '#app/views/user/confirmation_field.tsx';
import { currentController, currentUser, Form, PageHeader } from '#railsish';

/** `Form` adds the first three itself, and a password never goes back into a page. */
const NOT_REPEATED = /^(_csrf|_once|ret)$|password/;

interface Props {
  confirmation: Confirmation;
  /** The form that was interrupted. It is sent again with the password. */
  form: { action: string; fields: Record<string, unknown> } | undefined;
}

function RepeatedFields({ fields = {} }: { fields?: Record<string, unknown> }) {
  return Object.entries(fields)
    .filter(([name]) => !NOT_REPEATED.test(name))
    .flatMap(([name, values]) =>
      [values]
        .flat()
        .filter((value) => typeof value === 'string')
        .map((value) => <input key={name + value} type="hidden" name={name} value={value} />),
    );
}

export default function ConfirmView({ confirmation, form }: Props) {
  const { hasPassword, otherWays, returnTo } = confirmation;
  return (
    <div class="narrow">
      <PageHeader title="Confirm that it is you" />
      <p>This is a sensitive change, so we ask once more.</p>
      {hasPassword && (
        <Form action={form?.action ?? confirmationPath(returnTo)} class="form card">
          <RepeatedFields fields={form?.fields} />
          <input hidden readonly autocomplete="username" value={currentUser()?.login} />
          <CurrentPasswordInput />
          <button type="submit" class="button primary">
            Confirm
          </button>
        </Form>
      )}
      {otherWays.map((Confirm) => (
        <Confirm key={Confirm} returnTo={returnTo} />
      ))}
      {!hasPassword && otherWays.length === 0 && (
        <p>
          <a href="/user/forgot_password">Set a password by mail first</a>
        </p>
      )}
      <p>
        <a href={returnTo === currentController().request.url ? '/user/account' : returnTo}>
          Cancel
        </a>
      </p>
    </div>
  );
}
