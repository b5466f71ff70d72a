import type { Configuration } from 'openid-client';
import { appUrl, environment, log, randomToken, z } from '#railsish';
import { openidSettings, type ProviderSettings, providers } from '../../../config/openid.ts';

const DISCOVERY_LIFETIME = 60 * 60_000;
/** How far the provider's clock may be behind ours. */
const CLOCK_TOLERANCE = 30_000;

/** What must be the same when the user comes back. It keeps anyone from slipping in another answer. */
export const attemptSchema = z.object({
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
  startedAt: z.number(),
});
type Attempt = z.infer<typeof attemptSchema>;

/** What a provider says about a user. Any of it may be missing. */
export const profileSchema = z.object({
  email: z.string().max(255).optional().catch(undefined),
  email_verified: z.boolean().optional().catch(undefined),
  preferred_username: z.string().max(255).optional().catch(undefined),
});

/** Who has logged in at a provider. */
export interface ProviderLogin {
  issuer: string;
  subject: string;
  /** Whether they proved who they are during this attempt, and not by an earlier login there. */
  isFresh: boolean;
  profile(): Promise<z.infer<typeof profileSchema>>;
}

/** A failure whose message can be shown to the user. */
export class ProviderProblem extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

const discovered = new Map<string, { client: Configuration; until: number }>();

/** Loaded at the first login, so the app starts no slower for it. */
const library = () => import('openid-client');

/** One entry of config/openid.ts. The provider is first contacted when someone logs in. */
export class OpenidProvider {
  readonly name: string;
  readonly settings: ProviderSettings;

  constructor(name: string, settings: ProviderSettings) {
    this.name = name;
    this.settings = settings;
  }

  static all(): OpenidProvider[] {
    return Object.entries(providers).map(([name, settings]) => new OpenidProvider(name, settings));
  }

  /** In development, one that lacks its settings is offered too, so that its page can name them. */
  static offered(): OpenidProvider[] {
    return OpenidProvider.all().filter((each) => each.isSetUp || environment() === 'development');
  }

  static named(name: string): OpenidProvider | undefined {
    return OpenidProvider.all().find((each) => each.name === name);
  }

  get label(): string {
    return this.settings.label;
  }

  get isSetUp(): boolean {
    return this.#setupProblem() === undefined;
  }

  /** False for an identity from before the provider's settings were pointed at another server. */
  canLogIn({ issuer }: { issuer: string }): boolean {
    // Microsoft's shared endpoints issue under each tenant's own path.
    const place = (url: string) =>
      URL.parse(url.replace(/(microsoftonline\.com)\/.*|\/$/, '$1'))?.href;
    return this.isSetUp && place(issuer) === place(this.#setting('ISSUER'));
  }

  /** Returns the provider's login page, and what `finish` needs. With `again`, an earlier login there does not count. */
  begin({ again = false } = {}): Promise<{ url: string; attempt: Attempt }> {
    return this.#asking(async (client) => {
      const { buildAuthorizationUrl, calculatePKCECodeChallenge } = await library();
      const [state, nonce, verifier] = [randomToken(), randomToken(), randomToken()];
      const { href } = buildAuthorizationUrl(client, {
        redirect_uri: this.#callbackUrl(),
        scope: 'openid email profile',
        code_challenge: await calculatePKCECodeChallenge(verifier),
        code_challenge_method: 'S256',
        state,
        nonce,
        ...(again && this.settings.reauthenticates && { prompt: 'login', max_age: '0' }),
      });
      return { url: href, attempt: { state, nonce, verifier, startedAt: Date.now() } };
    });
  }

  /** Trades the code in the callback's query string for the user's identity. */
  finish(query: string, attempt: Attempt): Promise<ProviderLogin> {
    return this.#asking(async (client) => {
      const { authorizationCodeGrant, fetchUserInfo } = await library();
      const tokens = await authorizationCodeGrant(client, new URL(this.#callbackUrl() + query), {
        pkceCodeVerifier: attempt.verifier,
        expectedState: attempt.state,
        expectedNonce: attempt.nonce,
        idTokenExpected: true,
      });
      const claims = tokens.claims();
      if (!claims) throw new Error('The answer has no ID token.');
      // Many providers give the email only in a further request.
      const hasMore = !claims.email && client.serverMetadata().userinfo_endpoint;
      const fetchMore = () =>
        this.#asking(() => fetchUserInfo(client, tokens.access_token, claims.sub));
      return {
        issuer: claims.iss,
        subject: claims.sub,
        isFresh: (claims.auth_time ?? 0) * 1000 >= attempt.startedAt - CLOCK_TOLERANCE,
        profile: async () => profileSchema.parse(hasMore ? await fetchMore() : claims),
      };
    });
  }

  #callbackUrl(): string {
    return appUrl(`/user/openid/${this.name}/callback`);
  }

  #setting(suffix: string): string {
    return process.env[`${this.name.toUpperCase()}_${suffix}`]?.trim() ?? '';
  }

  #setupProblem(): string | undefined {
    const prefix = this.name.toUpperCase();
    const missing = ['ISSUER', 'CLIENT_ID', 'CLIENT_SECRET'].filter((each) => !this.#setting(each));
    if (missing.length > 0) return `Set ${missing.map((each) => `${prefix}_${each}`).join(', ')}.`;
    const issuer = this.#setting('ISSUER');
    const isSafe = /^(https:\/\/|http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?(\/|$))/.test(
      issuer,
    );
    return isSafe && URL.canParse(issuer) ? undefined : `${prefix}_ISSUER must be an https:// URL.`;
  }

  /** A failure is not remembered, so logins work again as soon as the provider does. */
  async #client(): Promise<Configuration> {
    const [issuer, id, secret] = [
      new URL(this.#setting('ISSUER')),
      this.#setting('CLIENT_ID'),
      this.#setting('CLIENT_SECRET'),
    ];
    const timeout = openidSettings.timeoutSeconds;
    const key = JSON.stringify([issuer, id, secret, timeout]);
    const known = discovered.get(key);
    if (known && known.until > Date.now()) return known.client;

    const openid = await library();
    const [inBody, inHeader] = [openid.ClientSecretPost(secret), openid.ClientSecretBasic(secret)];
    const client = await openid.discovery(
      issuer,
      id,
      undefined,
      (server, ...rest) =>
        server.token_endpoint_auth_methods_supported?.includes('client_secret_post')
          ? inBody(server, ...rest)
          : inHeader(server, ...rest),
      { timeout, execute: issuer.protocol === 'http:' ? [openid.allowInsecureRequests] : [] },
    );
    // Without this, the library trusts the connection and does not check the ID token's signature.
    openid.enableNonRepudiationChecks(client);
    discovered.set(key, { client, until: Date.now() + DISCOVERY_LIFETIME });
    return client;
  }

  /** Turns whatever goes wrong into a `ProviderProblem`, and logs the details. */
  async #asking<T>(work: (client: Configuration) => Promise<T>): Promise<T> {
    const { label } = this;
    const advice = this.#setupProblem();
    if (advice) {
      log().error(`Logging in with ${label} is not set up. ${advice}`);
      const message = `Logging in with ${label} is not set up on this site.`;
      throw new ProviderProblem(
        503,
        environment() === 'production' ? message : `${message} ${advice}`,
      );
    }
    try {
      return await work(await this.#client());
    } catch (error) {
      throw this.#problemFor(error);
    }
  }

  #problemFor(error: unknown): ProviderProblem {
    const { label } = this;
    const { name, code, message, cause, status, error: reason, error_description } = Object(error);
    // Not the error itself, whose cause can hold tokens.
    const details = { code, reason, error_description, cause: cause?.message };
    log().warn(details, `Logging in with ${label} failed: ${message}`);
    if (name === 'AuthorizationResponseError' && reason === 'access_denied')
      return new ProviderProblem(403, `The login was cancelled, or ${label} did not allow it.`);
    if (
      code === 'OAUTH_TIMEOUT' ||
      cause?.name === 'TimeoutError' ||
      cause?.cause?.name === 'TimeoutError'
    )
      return new ProviderProblem(504, `${label} took too long to answer. Please try again later.`);
    const isDown =
      message === 'fetch failed' ||
      (status ?? cause?.status) >= 500 ||
      reason === 'temporarily_unavailable';
    return new ProviderProblem(
      502,
      isDown
        ? `${label} cannot be reached right now. Please try again later.`
        : `${label} refused the login, or its answer was not valid. If this happens again, tell the people who run this site.`,
    );
  }
}
