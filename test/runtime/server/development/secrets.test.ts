import assert from 'node:assert/strict';
import { digest, hashPassword, randomToken } from '#railsish';
import { isSecretName, Secrets } from '../../../../runtime/src/server/development/secrets.ts';

function filtered(text, known = [], longest = 1000) {
  const secrets = new Secrets();
  secrets.add(known);
  return secrets.filter(text, longest);
}

describe('the secrets of a request', () => {
  it('are known by their names', () => {
    const secret = ['password', '_csrf', 'user[old_password]', 'apiKey', 'cardPin', 'otp_code'];
    const plain = ['title', 'shipping', 'hashtag', 'passenger', 'user_id'];
    assert.deepEqual([...secret, ...plain].filter(isSecretName), secret);
  });

  it('are known by their shape', async () => {
    for (const each of [
      await hashPassword('a phrase'),
      randomToken(),
      digest('a'),
      'eyJhb.eyJzd.c2ln',
    ])
      assert.equal(filtered(`got ${each} here`), 'got [filtered] here');
    assert.equal(
      filtered('no postgresql://ann:p@ss@db/shop, smtp://:pw@host'),
      'no postgresql://ann:[filtered]@db/shop, smtp://:[filtered]@host',
    );
    assert.equal(
      filtered(`url: "/a?b=1&token=abc", {"password":"a\\"b"}, { apiKey: 'c d' }`),
      `url: "/a?b=1&token=[filtered]", {"password":"[filtered]"}, { apiKey: '[filtered]' }`,
    );
  });

  it('leave other text alone', () => {
    const text =
      'Unexpected token: } in index_line_items_on_invoice_id_and_position at http://localhost:3000/a@b';
    assert.equal(filtered(text), text);
  });

  it('are hidden where they are repeated, also escaped or encoded', () => {
    const password = 'op"en sésame';
    const spellings = [password, 'op\\"en sésame', 'op%22en%20s%C3%A9same', 'op%22en+s%C3%A9same'];
    for (const each of spellings) assert.equal(filtered(`x${each}x`, [password]), 'x[filtered]x');
  });

  it('are hidden only as whole words if they are short', () => {
    assert.equal(filtered('cat in a category', ['cat']), '[filtered] in a category');
  });

  it('leave no part behind where they overlap, or where the text is cut', () => {
    assert.equal(filtered('abcdefghijkl', ['abcdefgh', 'efghijkl']), '[filtered]');
    assert.equal(filtered('is correct horse, ok', ['correct horse'], 8), 'is [filtered]…');
  });

  it('are left out of data at any depth, whatever their type', () => {
    const data = { users: [{ name: 'Ann', pin: 12, credentials: { a: 'b' } }] };
    assert.equal(
      new Secrets().json(data, 1000),
      '{"users":[{"name":"Ann","pin":"[filtered]","credentials":"[filtered]"}]}',
    );
  });
});
