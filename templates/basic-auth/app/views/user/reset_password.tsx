import type { User } from '#app/models/user.ts';
import { PageHeader, PasswordField, RecordForm } from '#railsish';

export default function ResetPasswordView({ user, token }: { user: User; token: string }) {
  return (
    <div class="narrow">
      <PageHeader title="Reset password" />
      <RecordForm record={user} action="/user/reset_password" button="Reset password">
        <input type="hidden" name="token" value={token} />
        <input hidden readonly autocomplete="username" value={user.login} />
        <PasswordField record={user} name="password" hint="At least 8 characters" />
        <PasswordField record={user} name="password_confirmation" />
      </RecordForm>
    </div>
  );
}
