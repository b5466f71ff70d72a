import { Form, PageHeader } from '#railsish';

interface Props {
  codesLeft: number;
  isRequired: boolean;
}

export default function SettingsView({ codesLeft, isRequired }: Props) {
  return (
    <div class="narrow">
      <PageHeader title="Two-factor authentication" />
      <p>Two-factor authentication is on. Logging in takes a code from your authenticator app.</p>
      <ul class="entries card">
        <li class="entry">
          <div>
            <strong>Authenticator app</strong> <small>For a new phone, set the app up again</small>
          </div>
          <a class="button" href="/user/two_factor/new">
            Set up again
          </a>
        </li>
        <li class="entry">
          <div>
            <strong>Recovery codes</strong> <small>Codes left: {codesLeft}</small>
          </div>
          <Form action="/user/two_factor/recovery_codes">
            <button type="submit" class="button">
              Make new codes
            </button>
          </Form>
        </li>
      </ul>
      {isRequired ? (
        <p>Your account needs a second factor, so it cannot be turned off.</p>
      ) : (
        <Form action="/user/two_factor/destroy">
          <button type="submit" class="button danger">
            Turn off
          </button>
        </Form>
      )}
      <p>
        <a href="/user/account">Back to your account</a>
      </p>
    </div>
  );
}
