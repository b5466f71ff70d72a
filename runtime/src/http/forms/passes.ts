import { createHmac, timingSafeEqual } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { connected } from '../../database/connection.ts';
import { randomToken } from '../../kernel/secrets.ts';
import { DAY } from './notes.ts';
import { formStore } from './store.ts';

// A pass shows that a form was opened by someone who was logged in. Only then are its text and files kept after the
// session has ended, so that a stranger cannot fill the disk or the database. It allows nothing else.

export const PASS_FIELD = '_pass';

const LIFETIME = 6 * DAY;
const PATIENCE = 2000;
const KEY_ENTRY = 'key for passes';

const keys = new WeakMap<object, string>();

async function loadKey(): Promise<string> {
  const store = await formStore();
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

/** The very first use writes the key. A form without a pass still saves, so no page fails or waits long for that. */
export function preparePasses(): Promise<unknown> {
  return Promise.race([
    currentKey().catch(() => {}),
    setTimeout(PATIENCE, undefined, { ref: false }),
  ]);
}

/** Gives nothing before `preparePasses`. */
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
