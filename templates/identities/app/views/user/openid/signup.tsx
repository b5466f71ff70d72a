import { type AnyModel, FormField, PageHeader, RecordForm } from '#railsish';

interface Props {
  user: AnyModel;
  fields: string[];
  action: string;
}

export default function OpenidSignupView({ user, fields, action }: Props) {
  return (
    <div class="narrow">
      <PageHeader title="Finish signing up" />
      <RecordForm record={user} action={action} button="Sign up">
        {fields.map((name) => (
          <FormField key={name} record={user} name={name} />
        ))}
      </RecordForm>
    </div>
  );
}
