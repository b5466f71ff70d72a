import type { User } from '#app/models/user.ts';
import {
  CheckboxField,
  currentUser,
  PageHeader,
  PasswordField,
  RecordForm,
  TextField,
} from '#railsish';

export default function NewView({ user }: { user: User }) {
  const title = currentUser() ? 'Create user' : 'Sign up';
  return (
    <div class="narrow">
      <PageHeader title={title} />
      <RecordForm record={user} action="/user/new" button={title}>
        <TextField
          record={user}
          name="login"
          autocomplete="username"
          hint="Letters, digits, dots, hyphens and underscores"
        />
        <TextField record={user} name="email" type="email" autocomplete="email" />
        <PasswordField record={user} name="password" hint="At least 8 characters" />
        <PasswordField record={user} name="password_confirmation" />
        <CheckboxField record={user} name="admin" />
        <CheckboxField record={user} name="activated" />
      </RecordForm>
    </div>
  );
}
