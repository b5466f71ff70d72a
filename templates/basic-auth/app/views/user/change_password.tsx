import type { User } from '#app/models/user.ts';
import { PageHeader, PasswordField, RecordForm } from '#railsish';

export default function ChangePasswordView({ user }: { user: User }) {
  const title = user.hasPassword ? 'Change password' : 'Set a password';
  return (
    <div class="narrow">
      <PageHeader title={title} />
      <RecordForm record={user} action="/user/change_password" button={title}>
        {/* Tells a password manager which of its entries to change. */}
        <input hidden readonly autocomplete="username" value={user.login} />
        {user.hasPassword && (
          <PasswordField record={user} name="old_password" autocomplete="current-password" />
        )}
        <PasswordField record={user} name="password" hint="At least 8 characters" />
        <PasswordField record={user} name="password_confirmation" />
      </RecordForm>
    </div>
  );
}
