import { rolesGrantedBy } from '#app/models/concerns/member_roles.ts';
import type { Membership } from '#app/models/membership.ts';
import { currentRole } from '#app/models/team.ts';
import {
  Breadcrumbs,
  humanize,
  PageHeader,
  RecordForm,
  type RecordProps,
  SelectField,
} from '#railsish';

export default function EditView({ record, scaffold }: RecordProps<Membership>) {
  return (
    <>
      <Breadcrumbs trail={[['Members', scaffold.path]]} />
      <PageHeader title={`Change the role of ${record.user}`} />
      <RecordForm
        record={record}
        action={scaffold.memberPath(record)}
        button="Change role"
        cancel={scaffold.path}
      >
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
