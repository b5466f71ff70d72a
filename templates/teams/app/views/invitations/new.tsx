import { rolesGrantedBy } from '#app/models/concerns/member_roles.ts';
import type { Invitation } from '#app/models/invitation.ts';
import { currentRole, currentTeam } from '#app/models/team.ts';
import { Breadcrumbs, humanize, PageHeader, RecordForm, SelectField, TextField } from '#railsish';

export default function NewView({ record }: { record: Invitation }) {
  const path = `/teams/${currentTeam.id}/invitations`;
  return (
    <>
      <Breadcrumbs trail={[['Invitations', path]]} />
      <PageHeader title="Invite someone" />
      <RecordForm record={record} action={path} button="Send invitation" cancel={path}>
        <TextField record={record} name="email" type="email" />
        <SelectField
          record={record}
          name="role"
          choices={rolesGrantedBy(currentRole()).map((role) => [role, humanize(role)])}
          hint="A viewer reads, a member also writes, and an admin also manages the members"
        />
      </RecordForm>
    </>
  );
}
