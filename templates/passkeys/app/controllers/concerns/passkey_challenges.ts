import { isIP } from 'node:net';
import type { Authenticating } from '#app/controllers/concerns/authentication.ts';
import { LoginStep } from '#app/controllers/concerns/login_steps.ts';
import type { User } from '#app/models/user.ts';
import { UserPasskey } from '#app/models/user_passkey.ts';
import { appUrl, log, randomToken, unrestricted, z } from '#railsish';
import { appName } from '#railsish/extend';

// The server sends a random challenge, and the device signs it together with the page's origin.
// Each challenge is taken once, so an answer that was recorded cannot be sent again.

const MINUTES_FOR_ANSWER = 5;

const registration = new LoginStep(
  'passkey_registration',
  MINUTES_FOR_ANSWER,
  z.object({ challenge: z.string(), handle: z.string(), session: z.string().optional() }),
);
const assertion = new LoginStep('passkey_login', MINUTES_FOR_ANSWER, z.string());

const credential = z.object({
  id: z.base64url().max(1400),
  rawId: z.string(),
  type: z.literal('public-key'),
  clientExtensionResults: z.object({}),
});
const registrationAnswer = credential.extend({
  response: z.object({
    clientDataJSON: z.string(),
    attestationObject: z.string(),
    transports: z
      .array(z.string().regex(/^[\w-]{1,20}$/))
      .max(10)
      .optional(),
  }),
});
const assertionAnswer = credential.extend({
  response: z.object({
    clientDataJSON: z.string(),
    authenticatorData: z.string(),
    signature: z.string(),
    userHandle: z.string().optional(),
  }),
});

/** It takes half a second to load, so the app does not wait for it when it starts. */
const library = () => import('@simplewebauthn/server');

/** Never from the request's Host header, which a phishing site in between would choose. */
export function passkeySite(): URL {
  const site = new URL(appUrl(''));
  // A development server may know itself by an IP address, at which browsers refuse passkeys.
  if (isIP(site.hostname.replace(/[[\]]/g, ''))) site.hostname = 'localhost';
  return site;
}

/** The device must check a PIN or a fingerprint, which makes a passkey two factors in one. */
function expectations(expectedChallenge: string) {
  const { origin: expectedOrigin, hostname: expectedRPID } = passkeySite();
  return { expectedChallenge, expectedOrigin, expectedRPID, requireUserVerification: true };
}

/** The library throws for every kind of wrong answer. The reason is for the log, not for the sender. */
async function unlessRefused<T>(verify: () => Promise<T>): Promise<T | undefined> {
  try {
    return await verify();
  } catch (error) {
    log().warn(`A passkey was refused: ${JSON.stringify(String(error).slice(0, 200))}`);
    return undefined;
  }
}

export async function startRegistration(controller: Authenticating) {
  const user = controller.loggedInUser();
  const existing = await UserPasskey.of(user).all();
  const handle = existing[0]?.handle ?? randomToken();
  const options = await (await library()).generateRegistrationOptions({
    rpName: appName(),
    rpID: passkeySite().hostname,
    userID: new Uint8Array(Buffer.from(handle, 'base64url')),
    userName: user.login,
    userDisplayName: user.login,
    excludeCredentials: existing.map(({ descriptor }) => descriptor),
    authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
    timeout: MINUTES_FOR_ANSWER * 60_000,
  });
  const session = controller.currentSession?.digest;
  await registration.start({ challenge: options.challenge, handle, session });
  return options;
}

/** Returns the fields of the new passkey, if the request's `credential` answers this session's challenge. */
export async function finishRegistration(controller: Authenticating) {
  const step = await registration.take();
  if (!step?.session || step.session !== controller.currentSession?.digest) return undefined;
  const { verifyRegistrationResponse } = await library();
  const result = await unlessRefused(() =>
    verifyRegistrationResponse({
      ...expectations(step.challenge),
      response: registrationAnswer.parse(JSON.parse(controller.param('credential'))),
    }),
  );
  if (!result?.verified) return undefined;
  const { id, publicKey, counter, transports } = result.registrationInfo.credential;
  return {
    credential: id,
    handle: step.handle,
    public_key: Buffer.from(publicKey).toString('base64url'),
    counter,
    transports: transports?.join(' ') || null,
  };
}

/** Without a user, the browser offers every passkey that it has for this site. */
export async function startAssertion(user?: User) {
  const own = user && (await UserPasskey.of(user).all());
  const options = await (await library()).generateAuthenticationOptions({
    rpID: passkeySite().hostname,
    allowCredentials: own?.map(({ descriptor }) => descriptor),
    userVerification: 'required',
    timeout: MINUTES_FOR_ANSWER * 60_000,
  });
  await assertion.start(options.challenge);
  return options;
}

/** Returns the user whose passkey has answered this browser's challenge in the request's `credential`. */
export async function finishAssertion(controller: Authenticating): Promise<User | undefined> {
  const challenge = await assertion.take();
  const response = await unlessRefused(async () =>
    assertionAnswer.parse(JSON.parse(controller.param('credential'))),
  );
  if (!challenge || !response) return undefined;
  const passkey = await unrestricted(() =>
    UserPasskey.where({ credential: response.id }).preload('user').first(),
  );
  if (!passkey || (response.response.userHandle ?? passkey.handle) !== passkey.handle)
    return undefined;
  const { verifyAuthenticationResponse } = await library();
  const result = await unlessRefused(() =>
    verifyAuthenticationResponse({
      ...expectations(challenge),
      response,
      credential: {
        id: passkey.credential,
        publicKey: new Uint8Array(Buffer.from(passkey.public_key, 'base64url')),
        counter: passkey.counter,
      },
    }),
  );
  const isGood = result?.verified && (await passkey.noteUse(result.authenticationInfo.newCounter));
  return isGood ? passkey.user : undefined;
}
