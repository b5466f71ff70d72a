export interface ProviderSettings {
  /** The provider's name on buttons and in messages. */
  label: string;
  /** Whether someone who has no account yet gets one. If not, users can only link the provider. */
  signsUp: boolean;
  /**
   * Whether the provider can be told to ask for the password again, and reports when it did
   * (`auth_time`). If not, being logged in there is enough to confirm a change to the account.
   */
  reauthenticates: boolean;
}

/** A provider named `acme` reads ACME_ISSUER, ACME_CLIENT_ID and ACME_CLIENT_SECRET. */
export const providers: Record<string, ProviderSettings> = {};

/** How long to wait for each answer from a provider. */
export const openidSettings = { timeoutSeconds: 5 };
