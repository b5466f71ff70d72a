import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { passkeySite } from '#app/controllers/concerns/passkey_challenges.ts';
import { z } from '#railsish';

const FLAGS = { present: 0x01, verified: 0x04, hasKey: 0x40 };

const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest();
const encode = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64url');
const decode = (text = '') => Buffer.from(text, 'base64url');

/** Plays a browser and a device with one passkey. Its methods take the server's options, and return the form's `credential`. */
export class Authenticator {
  /** The page that the browser believes it is on. */
  origin = passkeySite().origin;
  /** Whether the device checks a PIN or a fingerprint. */
  verifies = true;
  counter = 0;
  readonly #id = randomBytes(16);
  readonly #keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  #handle = '';

  create(options: Record<string, unknown>): string {
    this.#handle = z.object({ id: z.string() }).parse(options.user).id;
    const { x, y } = this.#keys.publicKey.export({ format: 'jwk' });
    // An ES256 key in the COSE format.
    const key = new Map<number, number | Uint8Array>([
      [1, 2],
      [3, -7],
      [-1, 1],
      [-2, decode(x)],
      [-3, decode(y)],
    ]);
    const authData = Buffer.concat([
      this.#deviceData(FLAGS.hasKey),
      Buffer.alloc(16),
      Buffer.from([0, this.#id.length]),
      this.#id,
      isoCBOR.encode(key),
    ]);
    const attestation = { fmt: 'none', attStmt: new Map(), authData };
    return this.#credential({
      clientDataJSON: encode(this.#clientData('webauthn.create', options)),
      attestationObject: encode(isoCBOR.encode(new Map(Object.entries(attestation)))),
    });
  }

  get(options: Record<string, unknown>): string {
    this.counter += 1;
    const [client, device] = [this.#clientData('webauthn.get', options), this.#deviceData()];
    const signed = Buffer.concat([device, sha256(client)]);
    return this.#credential({
      clientDataJSON: encode(client),
      authenticatorData: encode(device),
      signature: encode(sign('sha256', signed, this.#keys.privateKey)),
      userHandle: this.#handle,
    });
  }

  #clientData(type: string, { challenge }: Record<string, unknown>): Buffer {
    return Buffer.from(JSON.stringify({ type, challenge, origin: this.origin }));
  }

  #deviceData(flags = 0): Buffer {
    const state = Buffer.from([
      flags | FLAGS.present | (this.verifies ? FLAGS.verified : 0),
      0,
      0,
      0,
      0,
    ]);
    state.writeUInt32BE(this.counter, 1);
    return Buffer.concat([sha256(passkeySite().hostname), state]);
  }

  #credential(response: object): string {
    const id = encode(this.#id);
    return JSON.stringify({
      id,
      rawId: id,
      type: 'public-key',
      clientExtensionResults: {},
      response,
    });
  }
}
