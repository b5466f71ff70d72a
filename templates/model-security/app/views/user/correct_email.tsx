import { Form, PageHeader } from '#railsish';

export default function CorrectEmailView({ login, email }: { login: string; email: string }) {
  return (
    <div class="narrow">
      <PageHeader title="Correct your email" />
      <p>
        Enter the login and the password that you signed up with, and the right address. We will
        send the link to activate your account there.
      </p>
      <Form action="/user/correct_email" class="form card">
        <div class="field">
          <label for="login">Login</label>
          <input id="login" name="login" value={login} autocomplete="username" />
        </div>
        <div class="field">
          <label for="password">Password</label>
          <input id="password" name="password" type="password" autocomplete="current-password" />
        </div>
        <div class="field">
          <label for="email">Email</label>
          <input id="email" name="email" type="email" value={email} autocomplete="email" />
        </div>
        <button type="submit" class="button primary">
          Send me a new link
        </button>
      </Form>
    </div>
  );
}
