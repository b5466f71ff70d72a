import assert from 'node:assert/strict';
import { DatabaseSync } from '@photostructure/sqlite';
import { fills } from '../../generators/from-database/catalog/postgresql-triggers.ts';
import { isSecret } from '../../generators/from-database/plan/secrets.ts';
import { onSqlite } from '../support/legacy.ts';
import { Project } from '../support/project.ts';

const FEEDS = `
  create table Feeds (id integer primary key, cookie text, "Pay Rate" integer, hash text not null);
  create view feed_list as select id, "Pay Rate" from Feeds;`;

async function appWith(flags) {
  const folder = new Project();
  onSqlite(folder.path('news.db'), FEEDS);
  const output = await folder.generate(
    `app news --from=sqlite:news.db --skip-install --skip-git ${flags}`.trim(),
  );
  return Object.assign(new Project(folder.path('news')), { output });
}

function secretsOf(app, model = 'feed') {
  return [...app.read(`app/models/${model}.ts`).matchAll(/(\w+): secret\(/g)].map(
    ([, name]) => name,
  );
}

describe('the secrets of an existing database', () => {
  /** `table.column`, and after spaces the table's other columns. */
  const guess = (words) => {
    const [table, ...names] = words.split(/[. ]/);
    const columns = names.map((name) => ({ name, kind: 'string' }));
    return isSecret({ name: table, columns }, columns[0]);
  };

  it('include whatever opens something', () => {
    for (const words of [
      'feeds.cookie',
      'feeds.sessionCookies',
      'integrations.slack_webhook_link',
      'integrations.WebhookURL',
      'webhooks.url',
      'sources.connection_string',
      'sources.credentials',
      'requests.authorization_header',
      'users.hash',
      'password_resets.hash',
      'things.hash salt',
      'things.hash email',
      'things.pin_hash',
      'things.remember_digest',
      'things.api_key_sha256_hash',
    ])
      assert.equal(guess(words), true, words);
  });

  it('leave out checksums, and settings that only mention a secret', () => {
    for (const words of [
      'entries.hash',
      'users.content_hash',
      'builds.CommitHash',
      'photos.blurhash',
      'layers.sha256_digest',
      'visitors.cookie_consent',
      'deliveries.webhook_id',
    ])
      assert.equal(guess(words), false, words);
  });

  it('are reported, with the flags that overrule the guess', async () => {
    const app = await appWith('');
    assert.match(app.output, /--not-secret=TABLE\.COLUMN\s+Feeds\.cookie/);
    assert.match(app.output, /--secret=TABLE\.COLUMN\s+Feeds\.hash/);
    assert.doesNotMatch(app.read('app/controllers/feeds_controller.ts'), /except/);
  });

  it('follow the flags, in later runs too', async () => {
    const app = await appWith('--secret=feeds.hash --secret=pay_rate --not-secret=Feeds.cookie');
    await app.generate('from-database', 'update');
    assert.deepEqual(secretsOf(app), ['pay_rate', 'hash']);
    assert.deepEqual(secretsOf(app, 'feed_list'), ['pay_rate']);
    await app.generate(
      'from-database --secret=cookie --not-secret=hash,feeds.pay_rate',
      'from-database',
    );
    assert.deepEqual(secretsOf(app), ['cookie']);
    assert.deepEqual(secretsOf(app, 'feed_list'), ['pay_rate']);
  });

  it('refuse a flag that names no column, or contradicts the other', async () => {
    const app = await appWith('');
    await app.refuses('from-database --secret=feeds.cokie', /Did you mean Feeds\.cookie/);
    await app.refuses('from-database --secret=', /needs columns/);
    await app.refuses('from-database --secret=hash --not-secret=feeds.hash', /Both/);
    await new Project().refuses('app news --secret=hash', /is for an existing database/);
  });
});

describe("a CHECK of SQLite's that calls its own program's function", () => {
  it('is reported', async () => {
    const folder = new Project();
    const file = new DatabaseSync(folder.path('codes.db'));
    file.function('is_code', { deterministic: true }, (_text) => 1);
    file.exec('create table codes (id integer primary key, code text check (is_code(code)))');
    file.close();
    assert.match(
      await folder.generate('app codes --from=sqlite:codes.db --skip-install --skip-git'),
      /codes: checking a row \(no such function: is_code\)/,
    );
  });
});

describe("a trigger of PostgreSQL's", () => {
  const filled = (body, column = 'slug', isUnwritten = false) =>
    fills(
      { source: `begin ${body}; return new; end`, definition: ' EXECUTE f()' },
      column,
      isUnwritten,
    );

  it('fills a column that it assigns', () => {
    for (const body of [
      'NEW.Slug := lower(new.title)',
      'if new.slug is null then new.slug = md5(new.title); end if',
      'new.slug := coalesce(new.slug, new.title)',
      'select a, b into new.name, new."slug" from others',
    ])
      assert.equal(filled(body), true, body);
    assert.equal(filled('new := with_index(new)', 'fts', true), true);
  });

  it('fills none that it only reads or tidies', () => {
    for (const body of [
      'new.slug := lower(new.slug)',
      "if new.slug = '' then raise exception 'new.slug := is empty'; end if",
      '-- new.slug := 1\nnew.slug_length := 1',
      'new := with_index(new)',
    ])
      assert.equal(filled(body), false, body);
  });
});
