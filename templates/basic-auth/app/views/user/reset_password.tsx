import type { User } from '#app/models/user.ts';
import type { LoginMethod } from '#app/views/user/login_methods.tsx';
import { PageHeader, PasswordField, RecordForm } from '#railsish';

/** The account's other ways to log in, and whether the reset removes them. */
export interface Removal {
  methods: LoginMethod[];
  isChosen: boolean;
}

interface Props {
  user: User;
  token: string;
  removal?: Removal;
}

function RemovalField({ methods, isChosen }: Removal) {
  if (methods.length === 0) return null;
  return (
    <fieldset class="field">
      <legend>Other ways to log in</legend>
      {methods.map(({ name, status, href }) => (
        <div key={href}>
          {name}: {status}
        </div>
      ))}
      <input type="hidden" name="remove_others" value="0" />
      <label class="inline">
        <input type="checkbox" name="remove_others" value="1" checked={isChosen} />
        Remove them
      </label>
      <p class="hint">Do this if you did not add all of them yourself</p>
    </fieldset>
  );
}

export default function ResetPasswordView({ user, token, removal }: Props) {
  return (
    <div class="narrow">
      <PageHeader title="Reset password" />
      <RecordForm record={user} action="/user/reset_password" button="Reset password">
        <input type="hidden" name="token" value={token} />
        <input hidden readonly autocomplete="username" value={user.login} />
        <PasswordField record={user} name="password" hint="At least 8 characters" />
        <PasswordField record={user} name="password_confirmation" />
        {removal && <RemovalField {...removal} />}
      </RecordForm>
    </div>
  );
}
