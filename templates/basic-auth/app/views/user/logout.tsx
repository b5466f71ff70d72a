import { Form, PageHeader } from '#railsish';

export default function LogoutView() {
  return (
    <div class="narrow">
      <PageHeader title="Log out" />
      <Form action="/user/logout" class="form card">
        <button type="submit" class="button primary">
          Log out
        </button>
      </Form>
    </div>
  );
}
