import { Form, PageHeader } from '#railsish';

export default function ForgotPasswordView() {
  return (
    <div class="narrow">
      <PageHeader title="Forgot your password?" />
      <Form action="/user/forgot_password" class="form card">
        <div class="field">
          <label for="email">Email</label>
          <input id="email" name="email" type="email" autocomplete="email" aria-required />
        </div>
        <button type="submit" class="button primary">
          Send me a link
        </button>
      </Form>
    </div>
  );
}
