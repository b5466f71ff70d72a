import type { User } from '#app/models/user.ts';
import { ActivationField } from '#app/views/user/activation.tsx';
import { CheckboxField, currentUser, PageHeader, RecordForm, TextField } from '#railsish';

export default function EditView({ user }: { user: User }) {
  const adminHint =
    user.id === currentUser()?.id
      ? 'If you untick this, you lose these rights at once. Only another administrator can give them back'
      : undefined;
  return (
    <div class="narrow">
      <PageHeader title="Edit user" />
      <RecordForm
        record={user}
        action={`/user/edit/${user.id}`}
        button="Update user"
        cancel={`/user/show/${user.id}`}
      >
        <TextField record={user} name="login" autocomplete="off" />
        <TextField record={user} name="email" type="email" autocomplete="off" />
        <CheckboxField record={user} name="admin" hint={adminHint} />
        <ActivationField user={user} />
      </RecordForm>
    </div>
  );
}
