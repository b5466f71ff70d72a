import type { ComponentChildren } from 'preact';
import { Assets, Form } from '#railsish';

interface Props {
  /** Whether the device makes a new passkey, or uses one that it has. */
  kind: 'create' | 'get';
  /** Where the script asks for the challenge. */
  options: string;
  /** Where the device's answer is posted. */
  action: string;
  class: string;
  children: ComponentChildren;
}

/** A form that app/assets/passkeys.ts sends, once the user's device has answered. */
export default function PasskeyForm({ kind, options, children, ...form }: Props) {
  return (
    <Form {...form}>
      <input
        type="hidden"
        name="credential"
        data-passkey={kind}
        data-options={options}
        data-unsupported="This browser cannot use passkeys on this page."
        data-cancelled="The request was cancelled, or took too long. Please try again."
        data-duplicate="This device already has a passkey for your account."
        data-address="Passkeys do not work at this address. Open the site under its usual name."
        data-failed="Something went wrong. Please check your connection, and try again."
      />
      <p class="flash alert" role="alert" hidden />
      {children}
      <noscript>Passkeys need JavaScript.</noscript>
      <Assets name="passkeys" />
    </Form>
  );
}
