import type { UserPasskey } from '#app/models/user_passkey.ts';
import { PageHeader, RecordForm, TextField } from '#railsish';

export default function EditPasskeyView({ passkey }: { passkey: UserPasskey }) {
  return (
    <div class="narrow">
      <PageHeader title="Rename passkey" />
      <RecordForm
        record={passkey}
        action={`/user/passkeys/${passkey.id}/edit`}
        button="Rename"
        cancel="/user/passkeys"
      >
        <TextField record={passkey} name="name" autocomplete="off" />
      </RecordForm>
    </div>
  );
}
