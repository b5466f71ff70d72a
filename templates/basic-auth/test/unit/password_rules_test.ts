import assert from 'node:assert/strict';
import { beforeEach, describe, it } from 'node:test';
import { User } from '#app/models/user.ts';
import { hashPassword, unrestricted } from '#railsish';
import { useApp } from '#railsish/testing';
import userFixtures from '#test/fixtures/users.ts';
import { passwordFields } from '#test/support/login.ts';
import { signIn } from '../../config/sign_in.ts';

async function problemWith(password: string): Promise<string> {
  const user = User.build({ login: 'maria', email: 'ms@example.com', ...passwordFields(password) });
  await user.isValid();
  return user.errors.on('password').join();
}

describe('The strict rules for passwords', () => {
  useApp();
  beforeEach(() => {
    signIn.strict = true;
  });

  it('refuse a common password, in any case', async () => {
    for (const password of ['password', 'Qwerty123', '88888888'])
      assert.match(await problemWith(password), /too common/);
  });

  it("refuse one that is little more than the user's own name", async () => {
    for (const password of ['Maria-2031!', 'ms@example.com'])
      assert.match(await problemWith(password), /too close/);
    assert.equal(await problemWith('maria likes green tea'), '');
  });

  it('leave an existing password alone', async () => {
    const [user, password_hash] = [await userFixtures.find('one'), await hashPassword('password')];
    await unrestricted(() => user.update({ password_hash }));

    assert.ok(await User.authenticate('one', 'password'));
  });

  it('can be turned off', async () => {
    signIn.strict = false;

    assert.equal(await problemWith('password'), '');
  });
});
