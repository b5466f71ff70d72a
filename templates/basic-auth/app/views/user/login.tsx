import { Form, PageHeader } from '#railsish';

export default function LoginView({ login }: { login: string }) {
  return (
    <div class="narrow">
      <PageHeader title="Log in" />
      <Form action="/user/login" class="form card">
        <div class="field">
          <label for="login">Login</label>
          <input
            id="login"
            name="login"
            value={login}
            autocomplete="username"
            aria-describedby="hint"
          />
          <p class="hint" id="hint">
            Or your email
          </p>
        </div>
        <div class="field">
          <label for="password">Password</label>
          <input id="password" name="password" type="password" autocomplete="current-password" />
        </div>
        <button type="submit" class="button primary">
          Log in
        </button>
      </Form>
      <p>
        <a href="/user/forgot_password">Forgot your password?</a>
      </p>
    </div>
  );
}
