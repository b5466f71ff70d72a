import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { inspect } from 'node:util';
import { User } from '#app/models/user.ts';
import { UserToken } from '#app/models/user_token.ts';
import { unrestricted } from '#railsish';
import { useApp } from '#railsish/testing';
import userFixtures, { PASSWORD } from '#test/fixtures/users.ts';
import { passwordFields } from '#test/support/login.ts';

function newUser(login: string, password = PASSWORD): User {
  return User.build({ login, email: `${login.trim()}@Example.com `, ...passwordFields(password) });
}

describe('User', () => {
  useApp();

  it('stores an argon2id hash, which neither JSON nor a log shows', async () => {
    const user = newUser('three');
    await user.save();

    assert.match(
      unrestricted(() => user.password_hash) ?? '',
      /^\$argon2id\$v=19\$m=19456,t=2,p=1\$/,
    );
    assert.doesNotMatch(
      unrestricted(() => JSON.stringify(user) + inspect(user)),
      /argon2|password/,
    );
  });

  it('is found by login or email, in any case, with the right password only', async () => {
    for (const name of ['ONE', ' One@Example.com']) {
      assert.equal((await User.authenticate(name, PASSWORD))?.id, userFixtures.id('one'));
    }
    assert.equal(await User.authenticate('one', 'wrong'), undefined);
    assert.equal(await User.authenticate('nobody', PASSWORD), undefined);
  });

  it('normalizes a password, and neither trims nor cuts it', async () => {
    const password = ` é🔑${'x'.repeat(200)} `;
    await newUser('three', password).save();

    assert.ok(await User.authenticate('three', password.normalize('NFD')));
    assert.equal(await User.authenticate('three', password.trim()), undefined);
    assert.equal(await User.authenticate('three', password.slice(0, 128)), undefined);
  });

  it('refuses a short password, and one that is not confirmed', async () => {
    const [short, mistyped] = [
      newUser('three', '1234567'),
      newUser('four').assign({ password_confirmation: 'other' }),
    ];
    await Promise.all([short.isValid(), mistyped.isValid()]);

    assert.deepEqual(Object.keys(short.errors.toJSON()), ['password']);
    assert.deepEqual(Object.keys(mistyped.errors.toJSON()), ['password_confirmation']);
  });

  it('states the rules for a login and an email', async () => {
    const user = newUser('be th');
    await user.isValid();

    assert.match(user.errors.on('login').join(), /only letters, digits/);
    assert.match(user.errors.on('email').join(), /such as name@example\.com/);
  });

  it('gets no working link for an email that it no longer has', async () => {
    const [stale, current] = [await userFixtures.find('one'), await userFixtures.find('one')];
    await unrestricted(() => current.update({ email: 'new@example.com' }));

    assert.equal(await UserToken.lookUp(await UserToken.issue(stale, 'reset'), 'reset'), undefined);
  });

  it('takes a name with an invisible character for the one that it looks like', async () => {
    for (const login of ['one\ufe0f', 'o\u3164ne', 'on\u200be']) {
      const user = newUser(login);
      await user.isValid();
      assert.deepEqual(user.errors.on('login'), ['has already been taken']);
    }
  });

  it('gives a name to one of two sign-ups that race, whatever their case', async () => {
    const saved = await Promise.all([newUser('three').save(), newUser('THREE').save()]);

    assert.deepEqual(saved.toSorted(), [false, true]);
  });
});
