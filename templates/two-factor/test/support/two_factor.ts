import assert from 'node:assert/strict';
import { TOTP } from 'otpauth';
import type { Browser } from '#railsish/testing';
import { PASSWORD } from '#test/fixtures/users.ts';

/** The code that an authenticator app shows, some steps of 30 seconds from now. */
export function codeOf(secret: string, steps = 0): string {
  return new TOTP({ secret }).generate({ timestamp: Date.now() + steps * 30_000 });
}

export async function offeredSecret(browser: Browser): Promise<string> {
  const { text } = await browser.get('/user/two_factor/new');
  return /otpauth:\S+secret=(\w+)/.exec(text)?.[1] ?? assert.fail('The page shows no address');
}

/** Turns the second factor on. That uses up one code, so the result has the next. */
export async function setUpTwoFactor(browser: Browser) {
  const secret = await offeredSecret(browser);
  const [usedCode, code] = [codeOf(secret), codeOf(secret, 1)];
  const page = await browser.follow(
    await browser.post('/user/two_factor', { code: usedCode, old_password: PASSWORD }),
  );
  const recoveryCodes: string[] = page.text.match(/(\w{6}-){3}\w{6}/g) ?? [];
  return { secret, usedCode, code, recoveryCodes };
}
