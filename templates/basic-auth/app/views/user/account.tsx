import type { User } from '#app/models/user.ts';
import { PageHeader, PasswordField, RecordForm, TextField } from '#railsish';

interface Props {
  user: User;
  /** The email in use. After a failed save, `user` has the one that was typed. */
  storedEmail: string;
}

export default function OwnAccountView({ user, storedEmail }: Props) {
  return (
    <div class="narrow">
      <PageHeader title="Your account">
        <a class="button" href="/user/change_password">
          Change password
        </a>
      </PageHeader>
      <p>
        Your login is <strong>{user.login}</strong>, and your email is{' '}
        <strong>{storedEmail}</strong>. You can change the email here.
      </p>
      <RecordForm record={user} action="/user/account" button="Change email">
        <input hidden readonly autocomplete="username" value={user.login} />
        <TextField record={user} name="email" type="email" autocomplete="email" />
        <PasswordField
          record={user}
          name="old_password"
          label="Current password"
          autocomplete="current-password"
        />
      </RecordForm>
    </div>
  );
}
