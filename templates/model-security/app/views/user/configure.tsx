import type { UserSettings } from '#app/models/user_settings.ts';
import { CheckboxField, PageHeader, RecordForm, TextField } from '#railsish';

export default function ConfigureView({ settings }: { settings: UserSettings }) {
  return (
    <div class="narrow">
      <PageHeader title="Configure" />
      <RecordForm record={settings} action="/user/configure" button="Save" cancel="/user/list">
        <CheckboxField
          record={settings}
          name="mail_confirmation"
          hint="Whoever signs up has to open a link that is mailed to them"
        />
        <TextField
          record={settings}
          name="sender"
          type="email"
          hint="The address that account mail comes from"
        />
      </RecordForm>
    </div>
  );
}
