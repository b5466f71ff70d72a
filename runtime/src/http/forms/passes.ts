import { createHmac, timingSafeEqual } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { connected } from '../../database/connection.ts';
import { valueStore } from '../../database/expiring_values.ts';
import { randomToken } from '../../kernel/secrets.ts';
import { DAY } from './notes.ts';

// A pass is a signed, expiring token that shows a form was opened by a logged-in user. After a
// session has ended, a form's text and files are kept only if it has a pass, so that anonymous
// clients cannot fill the disk or the database. A pass grants nothing else.

export const PASS_FIELD = '_pass';

const LIFETIME = 6 * DAY;
const PATIENCE = 2000;
const KEY_ENTRY = 'key for passes';

const keys = new WeakMap<object, string>();

async function loadKey(): Promise<string> {
  const store = await valueStore();
  const stored = await store.read(KEY_ENTRY);
  if (stored) return stored;
  const entry = { value: randomToken(), expires_at: Number.MAX_SAFE_INTEGER, file: null };
  return (await store.swap(KEY_ENTRY, undefined, entry)) ? entry.value : loadKey();
}

function signed(key: string, endsAt: number): string {
  return `${endsAt}.${createHmac('sha256', key).update(String(endsAt)).digest('base64url')}`;
}

async function currentKey(): Promise<string> {
  const key = keys.get(connected()) ?? (await loadKey());
  keys.set(connected(), key);
  return key;
}

/**
 * Loads the signing key, creating it on first use. A form without a pass can still be saved, so
 * this never fails and waits only briefly.
 */
export function preparePasses(): Promise<unknown> {
  return Promise.race([
    currentKey().catch(() => {}),
    setTimeout(PATIENCE, undefined, { ref: false }),
  ]);
}

/** Returns `undefined` until `preparePasses` has loaded the key. */
export function newPass(): string | undefined {
  const key = keys.get(connected());
  return key && signed(key, Math.ceil(Date.now() / DAY) * DAY + LIFETIME);
}

export async function isValidPass(pass: unknown): Promise<boolean> {
  const endsAt = typeof pass === 'string' ? Number.parseInt(pass, 10) : 0;
  if (!(endsAt > Date.now())) return false;
  const [sent, right] = [
    Buffer.from(String(pass)),
    Buffer.from(signed(await currentKey(), endsAt)),
  ];
  return sent.length === right.length && timingSafeEqual(sent, right);
}
