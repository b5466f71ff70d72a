import { renderSVG } from 'uqr';
import { type Confirmation, ConfirmationField } from '#app/views/user/confirmation_field.tsx';
import { CodeInput } from '#app/views/user/two_factor/code.tsx';
import { Form, PageHeader } from '#railsish';

interface Props {
  secret: string;
  address: string;
  /** Whether the user has an authenticator app already. */
  replaces: boolean;
  confirmation: Confirmation;
}

export default function SetupView({ secret, address, replaces, confirmation }: Props) {
  const qrCode = `data:image/svg+xml,${encodeURIComponent(renderSVG(address, { border: 4 }))}`;
  return (
    <div class="narrow">
      <PageHeader title="Two-factor authentication" />
      <p>
        {replaces
          ? 'Your present app and recovery codes keep working until you finish this.'
          : 'Once this is on, logging in also takes a code from your phone.'}
      </p>
      <Form action="/user/two_factor" class="form card">
        <p>Scan this with an authenticator app:</p>
        <img
          class="qr-code"
          src={qrCode}
          alt="QR code of the address below"
          width="228"
          height="228"
        />
        <pre>
          <a href={address}>{address}</a>
        </pre>
        <p>Or type this key into the app:</p>
        <pre>{secret.replace(/.{4}(?=.)/g, '$& ')}</pre>
        <CodeInput hint="The six digits that the app shows now" isNumeric />
        <ConfirmationField confirmation={confirmation} />
        <button type="submit" class="button primary">
          Turn on
        </button>
      </Form>
    </div>
  );
}
