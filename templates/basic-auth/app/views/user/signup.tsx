import type { User } from '#app/models/user.ts';
import { PageHeader, PasswordField, RecordForm, TextField } from '#railsish';

export default function SignupView({ user }: { user: User }) {
  return (
    <div class="narrow">
      <PageHeader title="Sign up" />
      <RecordForm record={user} action="/user/signup" button="Sign up">
        <TextField
          record={user}
          name="login"
          autocomplete="username"
          hint="Letters, digits, dots, hyphens and underscores"
        />
        <TextField record={user} name="email" type="email" autocomplete="email" />
        <PasswordField record={user} name="password" hint="At least 8 characters" />
        <PasswordField record={user} name="password_confirmation" />
      </RecordForm>
    </div>
  );
}
