import type { User } from '#app/models/user.ts';
import type { UserToken } from '#app/models/user_token.ts';
import { type Confirmation, ConfirmationField } from '#app/views/user/confirmation_field.tsx';
import LoginMethods, { type LoginMethod } from '#app/views/user/login_methods.tsx';
import Sessions from '#app/views/user/sessions.tsx';
import { PageHeader, PasswordField, RecordForm, TextField } from '#railsish';

interface Props {
  user: User;
  /** The email in use. After a failed save, `user` has the one that was typed. */
  storedEmail: string;
  confirmation: Confirmation;
  methods: LoginMethod[];
  sessions: UserToken[];
  currentSession: UserToken | undefined;
}

export default function OwnAccountView(props: Props) {
  const { user, storedEmail, confirmation, methods, sessions, currentSession } = props;
  return (
    <div class="narrow">
      <PageHeader title="Your account" />
      <p>
        Your login is <strong>{user.login}</strong>, and your email is{' '}
        <strong>{storedEmail}</strong>. You can change the email here.
      </p>
      <RecordForm record={user} action="/user/account" button="Change email">
        <input hidden readonly autocomplete="username" value={user.login} />
        <TextField record={user} name="email" type="email" autocomplete="email" />
        <ConfirmationField confirmation={confirmation}>
          <PasswordField
            record={user}
            name="old_password"
            label="Current password"
            autocomplete="current-password"
          />
        </ConfirmationField>
      </RecordForm>
      <LoginMethods methods={methods} />
      <Sessions sessions={sessions} current={currentSession} />
    </div>
  );
}
