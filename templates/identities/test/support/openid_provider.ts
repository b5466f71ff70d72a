import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { mock } from 'node:test';
import { appUrl } from '#railsish';
import { providers } from '../../config/openid.ts';

/** A real OpenID Connect provider on this machine, which the app knows as `example`. It logs anyone in without asking. */
export class TestProvider {
  /** Who is at the provider's login page. Without a subject, they cancel. */
  person: { sub?: string; email?: string; email_verified?: boolean } = {};
  /** Answers in the provider's place, to play one that is broken. */
  fault: RequestListener | undefined;
  readonly #server = createServer();

  async start(): Promise<void> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    const issuer = `http://127.0.0.1:${Object(this.#server.address()).port}`;
    providers.example = { label: 'Example', signsUp: true, reauthenticates: true };
    Object.assign(process.env, {
      EXAMPLE_ISSUER: issuer,
      EXAMPLE_CLIENT_ID: 'app',
      EXAMPLE_CLIENT_SECRET: 'secret',
    });
    const redirect_uris = [appUrl('/user/openid/example/callback')];
    // Its warnings are about running it in production.
    const warn = mock.method(console, 'warn', () => {});
    const { default: Provider } = await import('oidc-provider');
    const provider = new Provider(issuer, {
      clients: [{ client_id: 'app', client_secret: 'secret', redirect_uris }],
      claims: { email: ['email', 'email_verified'], profile: ['preferred_username'] },
      features: { devInteractions: { enabled: false } },
      pkce: { required: () => true },
      ttl: { AccessToken: 60, Grant: 60, IdToken: 60, Interaction: 60, Session: 60 },
      findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ ...this.person, sub }) }),
    });
    warn.mock.restore();
    const serve = provider.callback();
    this.#server.on('request', async (request, response) => {
      if (this.fault) return this.fault(request, response);
      if (!request.url?.startsWith('/interaction/')) return serve(request, response);
      const accountId = this.person.sub;
      if (!accountId)
        return provider.interactionFinished(request, response, { error: 'access_denied' });
      const grant = new provider.Grant({ accountId, clientId: 'app' });
      grant.addOIDCScope('openid email profile');
      const result = { login: { accountId }, consent: { grantId: await grant.save() } };
      return provider.interactionFinished(request, response, result);
    });
  }

  stop(): void {
    this.#server.close().closeAllConnections();
  }

  /** Follows a link to the provider as a browser would, and returns the path in the app that it leads back to. */
  async visit(start: string | undefined): Promise<string> {
    const cookies = new Map<string, string>();
    let url = new URL(start ?? assert.fail('The app did not lead to the provider'));
    while (url.origin === process.env.EXAMPLE_ISSUER) {
      const headers = { cookie: [...cookies.values()].join('; ') };
      const response = await fetch(url, { headers, redirect: 'manual' });
      for (const [cookie = ''] of response.headers.getSetCookie().map((each) => each.split(';')))
        cookies.set(cookie.replace(/=.*/, ''), cookie);
      url = new URL(response.headers.get('location') ?? assert.fail(await response.text()), url);
    }
    return url.pathname + url.search;
  }
}
