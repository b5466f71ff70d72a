import assert from 'node:assert/strict';
import { model, secret, string } from '#railsish';
import { Secrets } from '../../../../../runtime/src/server/development/secrets.ts';
import { collectSecrets, sqlText } from '../../../../../runtime/src/server/development/sql/text.ts';

const textOf = (sql, ...parameters) => sqlText({ sql, parameters }, new Secrets());

describe('a statement in the log', () => {
  it('has its values in their places, on one line', () => {
    assert.equal(
      textOf(
        "select '?' -- a ?\n from t where a = ? and b in (?, ?, ?, ?)",
        "it's",
        1,
        null,
        new Date(0),
        Buffer.alloc(2048),
      ),
      "select '?' from t where a = 'it''s' and b in (1, null, '1970-01-01T00:00:00.000Z', [2 KB])",
    );
    assert.equal(textOf('select $2, $1, $2', 'a', true), "select true, 'a', true");
  });

  // S stands for a value that has to be hidden, and P for one that has to be shown.
  for (const shape of [
    'select "digest" from "user_tokens" where "user_tokens"."digest" = S and "user_tokens"."purpose" = P limit P',
    'insert into "user_tokens" ("a", "digest", "b") values (P, S, P), (coalesce(P, P), lower(S), P) returning id',
    'insert into t (a, token) values (P, S) on conflict (token) do update set a = P, token = S',
    'insert into t values (S, S)',
    'insert into t (a, token) select S, S',
    'insert into t (a) select P from u where token = S',
    'update "users" set "login" = P, "password_hash" = S, "email" = P where "id" = P',
    'update t set pin = case when a = S and b = S then S end, a = P',
    'select 1 where token in (select value from json_each(S)) or (a = P and lower(token) = S)',
    'select 1 where token = any(S) and pin between S and S and S = t."token" and a = P',
  ])
    it(`hides only the secrets of: ${shape}`, () => {
      const values = shape.match(/\b[SP]\b/g);
      const expected = shape.replace(/\bS\b/g, '[filtered]').replace(/\bP\b/g, "'P'");
      assert.equal(textOf(shape.replace(/\b[SP]\b/g, '?'), ...values), expected);
      assert.equal(textOf(shape.replace(/\b[SP]\b/g, "'$&'")), expected);
    });

  it('hides a field that a model declares secret, under its name and its column', () => {
    model('vaults', { combination: secret(string({ column: 'Kombi' })) });
    assert.equal(
      textOf('update vaults set "Kombi" = ? where combination = 1234', 'left'),
      'update vaults set "Kombi" = [filtered] where combination = [filtered]',
    );
  });

  it("abbreviates the columns of a model's join", () => {
    const sql =
      'select "a".*, "joined_0"."b" as "_0_0", "joined_0"."c" as "_0_1", "joined_1"."d" as "_1_0" from "a"';
    assert.equal(textOf(sql), 'select "a".*, "joined_0".*, "joined_1".* from "a"');
  });

  it('hides secrets inside JSON', () => {
    assert.equal(
      textOf('update jobs set payload = ?', '{"to":"ann","args":[{"token":7}]}'),
      `update jobs set payload = '{"to":"ann","args":[{"token":"[filtered]"}]}'`,
    );
  });

  it('shows control characters, and does not send them', () => {
    assert.equal(
      textOf('select "a\x1b", ?', '\x1b[2J\r\nGET /\x9b\u202e'),
      `select "a\\u001b", '\\u001b[2J\\r\\nGET /\\u009b\\u202e'`,
    );
  });

  it('cuts long values and long statements', () => {
    assert.match(textOf('select ?', 'a'.repeat(5e6)), /^select 'a{120}…'$/);
    const ids = Array.from({ length: 100_000 }, (_, index) => index);
    const text = textOf(`insert into t (a) values ${ids.map(() => '(?)').join(', ')}`, ...ids);
    assert.match(
      text,
      /^insert into t \(a\) values \(0\), \(1\).{1900,2000}… \(488.3 KB of SQL in all\)$/,
    );
  });

  it('gives up all its secrets if it failed, since the error may quote any', () => {
    const parameters = Array.from({ length: 5000 }, (_, index) => `value-${index}`);
    const sql = `insert into t (token) values ${parameters.map(() => '(?)').join(', ')}`;
    const secrets = new Secrets();
    collectSecrets({ sql, parameters, hasFailed: true }, secrets);
    assert.equal(secrets.filter('"value-4999" is bad', 100), '"[filtered]" is bad');
  });
});
