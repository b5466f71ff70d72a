import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { valueStore } from '../../database/expiring_values.ts';
import { digest } from '../../kernel/secrets.ts';

export const DAY = 24 * 60 * 60 * 1000;

const [NONCE_BYTES, TAG_BYTES] = [12, 16];

/**
 * One entry of the forms' store. It can hold typed text or a new session's cookie, so it is encrypted with its name.
 * Only the browser has that name, and a copy of the database opens nothing.
 */
export class Note<T> {
  readonly #id: string;
  readonly #key: Buffer;
  /** The encrypted value that was last read or written, for compare-and-swap. */
  #sealed: string | undefined;

  constructor(name: string) {
    this.#id = digest(`id ${name}`);
    this.#key = createHash('sha256').update(`key ${name}`).digest();
  }

  async read(): Promise<T | undefined> {
    this.#sealed = await (await valueStore()).read(this.#id);
    return this.#sealed === undefined ? undefined : this.#open(this.#sealed);
  }

  /** Returns false, without writing, if another request has written the entry since it was read. */
  async write(content: T, lifetime: number, file: string | null = null): Promise<boolean> {
    const entry = { value: this.#seal(content), expires_at: Date.now() + lifetime, file };
    const isWritten = await (await valueStore()).swap(this.#id, this.#sealed, entry);
    if (isWritten) this.#sealed = entry.value;
    return isWritten;
  }

  async delete(): Promise<void> {
    if (this.#sealed) await (await valueStore()).swap(this.#id, this.#sealed, undefined);
    this.#sealed = undefined;
  }

  #seal(content: T): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#key, nonce);
    const data = [cipher.update(JSON.stringify(content)), cipher.final()];
    return Buffer.concat([nonce, cipher.getAuthTag(), ...data]).toString('base64');
  }

  #open(sealed: string): T {
    const bytes = Buffer.from(sealed, 'base64');
    const cipher = createDecipheriv('aes-256-gcm', this.#key, bytes.subarray(0, NONCE_BYTES));
    cipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    const data = [cipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), cipher.final()];
    return JSON.parse(Buffer.concat(data).toString());
  }
}
