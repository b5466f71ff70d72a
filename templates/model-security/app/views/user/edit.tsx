import type { User } from '#app/models/user.ts';
import { CheckboxField, PageHeader, RecordForm, TextField } from '#railsish';

export default function EditView({ user }: { user: User }) {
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
        <CheckboxField record={user} name="admin" />
        <CheckboxField record={user} name="activated" />
      </RecordForm>
    </div>
  );
}
