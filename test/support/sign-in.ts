import { once } from 'node:events';
import { createServer } from 'node:http';
import { mock } from 'node:test';
import { TOTP } from 'otpauth';

/** The code that an authenticator app shows, some steps of 30 seconds from now. */
export function codeOf(secret, steps = 0) {
  return new TOTP({ secret }).generate({ timestamp: Date.now() + steps * 30_000 });
}

const FORM =
  '<!doctype html><html lang="en"><title>Provider</title><main><h1>Provider</h1><form><label>Who <input name="who"></label><button>Allow</button></form></main></html>';

/** A real OpenID Connect provider on this machine. Its login page believes any name, and gives it an email. */
export async function startProvider(redirect_uris) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const warn = mock.method(console, 'warn', () => {});
  const { default: Provider } = await import('oidc-provider');
  const provider = new Provider(issuer, {
    clients: [{ client_id: 'app', client_secret: 's3cret/+:', redirect_uris }],
    claims: { email: ['email', 'email_verified'], profile: ['preferred_username'] },
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({ sub, email: `${sub}@example.com`, email_verified: sub !== 'unverified' }),
    }),
  });
  warn.mock.restore();
  const serve = provider.callback();
  const handle = {
    /** Answers for the provider's path `/jwks`, if it is set. */
    keys: undefined,
    env: (prefix) => ({
      [`${prefix}_ISSUER`]: issuer,
      [`${prefix}_CLIENT_ID`]: 'app',
      [`${prefix}_CLIENT_SECRET`]: 's3cret/+:',
    }),
    issuer,
    stop: () => server.close().closeAllConnections(),
  };
  server.on('request', async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, issuer);
    if (pathname === '/jwks' && handle.keys)
      return response
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify(handle.keys));
    if (!pathname.startsWith('/interaction/')) return serve(request, response);
    const accountId = searchParams.get('who');
    if (!accountId) return response.setHeader('content-type', 'text/html').end(FORM);
    const grant = new provider.Grant({ accountId, clientId: 'app' });
    grant.addOIDCScope('openid email profile');
    const result = { login: { accountId }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, result);
  });
  return handle;
}

/** Gives a page Chromium's virtual authenticator, which always has its user's fingerprint. */
export async function addAuthenticator(page) {
  const session = await page.context().newCDPSession(page);
  await session.send('WebAuthn.enable');
  const options = {
    protocol: 'ctap2',
    transport: 'internal',
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  };
  await session.send('WebAuthn.addVirtualAuthenticator', { options });
}

/** An HTTP client that keeps cookies, whatever the port, and follows no redirect. */
export function cookieClient(cookies = new Map()) {
  async function send(url, { body, headers } = {}) {
    const response = await fetch(url, {
      method: body ? 'POST' : 'GET',
      body: body && JSON.stringify(body),
      redirect: 'manual',
      headers: {
        ...(body && { 'content-type': 'application/json' }),
        cookie: [...cookies.values()].join('; '),
        ...headers,
      },
    });
    for (const [cookie] of response.headers.getSetCookie().map((each) => each.split(';')))
      cookies.set(cookie.replace(/=.*/, ''), cookie);
    const location = response.headers.get('location');
    return {
      status: response.status,
      location: location && new URL(location, url).href,
      text: await response.text(),
    };
  }
  return { send, copy: () => cookieClient(new Map(cookies)) };
}
