// A test for an app with every feature, whose language "ru" is the pseudo-language.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { after, before, describe, it } from 'node:test';
import { UserMailer } from '#app/mailers/user_mailer.ts';
import { Customer } from '#app/models/customer.ts';
import { db, fieldLabel, UploadedFile, withLocale } from '#railsish';
import { appModels, describeModel, describeRoutes } from '#railsish/extend';
import { runJobs } from '#railsish/jobs';
import { Browser, sentMail, useApp } from '#railsish/testing';
import { PASSWORD } from '#test/fixtures/users.ts';
import { Authenticator } from '#test/support/authenticator.ts';
import { logIn, passwordFields } from '#test/support/login.ts';
import { TestProvider } from '#test/support/openid_provider.ts';
import { codeOf, offeredSecret } from '#test/support/two_factor.ts';
import { Crawler, latinIn } from './crawler.ts';

const OPENID = '/user/openid/example';
const provider = new TestProvider();
const crawler = new Crawler({
  password: PASSWORD,
  delicate:
    /destroy|delete|trash|logout|discard|memberships|\/user\/(account|edit|change|configure|log|sign)/,
});

async function visitor(label) {
  const browser = label ? await logIn(label) : new Browser();
  Object.assign(browser.headers, { 'accept-language': 'ru', 'user-agent': 'zq' });
  return browser;
}

const post = (browser, path, fields) => crawler.explore(browser, browser.post(path, fields), path);
const open = (browser, path) => crawler.explore(browser, browser.get(path), path);
const mailedPath = () =>
  /http:\/\/[^/]+(\S+)/.exec(sentMail.findLast(({ text }) => text.includes('http')).text)[1];

/** Replaces the English in the fixtures. */
async function respellData() {
  for (const model of await appModels()) {
    const { table, fields } = describeModel(model);
    for (const { key, name } of fields.filter(({ type }) => /^(string|text)$/.test(type)))
      for (const { id } of await db().selectFrom(table).select('id').execute()) {
        const value = /email|sender/.test(name) ? `zq${id}@zq.zq` : `zq${id}`;
        await db().updateTable(table).set(key, value).where('id', '=', id).execute();
      }
  }
  await db().updateTable('posts').set('data', '1').execute();
}

async function crawlRecords(owner) {
  for (const path of [
    '/',
    '/user/hidden',
    '/user/welcome',
    '/nowhere',
    '/posts/0',
    '/posts?sort=zq',
  ])
    await crawler.crawl(owner, path);
  await owner.json('POST', '/teams/1/invoices/send_drafts', {});
  await open(owner, '/user/jobs');
  await runJobs();
  const headings = withLocale('ru', () =>
    ['name', 'email'].map((name) => fieldLabel(Customer, name)),
  );
  for (const text of [
    '',
    'zq\n1',
    `${headings}\n,zq\nzq1,zq1@zq.zq`,
    `${headings}\nzq7,zq7@zq.zq`,
    '"zq',
  ])
    for (const list of ['/teams/1/customers', '/posts']) {
      crawler.restart(/import/);
      await post(owner, `${list}/import`, { file: UploadedFile.of('zq.csv', Buffer.from(text)) });
    }
  // Two people edit the same field.
  const { body } = await owner.get('/posts/1/edit');
  await owner.json('PATCH', '/posts/1', { title: 'zq8' });
  await crawler.resend(owner, body, '/posts/1');
  await crawler.check(
    owner,
    owner.request({
      method: 'POST',
      url: '/posts',
      payload: 'title=zq',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
    }),
    '/posts',
  );
}

async function crawlInvitation(owner, guest) {
  await post(owner, '/teams/1/invitations', { email: 'zq2@zq.zq', role: 'viewer' });
  const link = mailedPath();
  for (const browser of [await visitor(), owner, guest, guest]) await open(browser, link);
  await post(guest, link, {});
}

/** The crawler has sent many wrong passwords. */
const forgive = () => db().deleteFrom('throttles').execute();

async function crawlSignIn(owner) {
  await forgive();
  const stranger = await visitor();
  await post(stranger, '/user/forgot_password', { login: 'zq2', email: 'zq2@zq.zq' });
  await open(stranger, mailedPath());
  await db().updateTable('user_settings').set('mail_confirmation', true).execute();
  const newcomer = await visitor();
  await post(newcomer, '/user/signup', {
    login: 'zq50',
    email: 'zq50@zq.zq',
    ...passwordFields(PASSWORD),
  });
  const activation = mailedPath();
  await post(newcomer, '/user/login', { login: 'zq50', password: PASSWORD });
  await open(newcomer, '/user/correct_email');
  await open(newcomer, activation);
  await post(owner, '/user/account', { login: 'zq1', email: 'zq51@zq.zq', old_password: PASSWORD });
  await open(owner, mailedPath());
  // Only an app without model-security sends this one by itself.
  await withLocale('ru', () =>
    new UserMailer().emailChanged({ login: 'zq' }, 'zq@zq.zq'),
  ).deliver();
  for (let tries = 0; tries < 12; tries += 1)
    await crawler.check(
      stranger,
      stranger.post('/user/login', { login: 'zq99', password: 'zq' }),
      '/user/login',
    );
}

async function crawlOtherLogins(owner) {
  await forgive();
  const options = await owner.json('POST', '/user/passkeys/options', { old_password: PASSWORD });
  await post(owner, '/user/passkeys', {
    name: 'zq',
    credential: new Authenticator().create(options.json),
  });

  await open(owner, '/user/two_factor/new');
  await forgive();
  const secret = await offeredSecret(owner);
  await post(owner, '/user/two_factor', { code: codeOf(secret), old_password: PASSWORD });
  for (const path of ['/user/two_factor', '/user/account', '/user/account/confirm'])
    await open(owner, path);
  await forgive();
  const returning = await visitor();
  await post(returning, '/user/login', { login: 'zq1', password: PASSWORD });

  provider.person = { sub: 'zq60' };
  const outsider = await visitor();
  await open(outsider, await provider.visit((await outsider.get(OPENID)).location));
  await post(outsider, `${OPENID}/signup`, { login: 'zq60', email: 'zq60@zq.zq' });
  await open(outsider, '/user/account');
  await open(outsider, '/user/account/confirm/openid/example');
  await open(outsider, `${OPENID}/callback?code=zq&state=zq`);
}

describe('a pseudo-language', () => {
  useApp();
  before(() => provider.start());
  after(() => provider.stop());

  it('would show up English', () => {
    const page =
      '<p title="Close">Зет zq1 <b>Yes</b> <code>code</code></p><i data-x="Are you sure?" data-y="key">';
    assert.deepEqual(latinIn(page), ['Yes', 'Close', 'Are you sure?']);
  });

  it('is all that the pages and mails have', async () => {
    await respellData();
    const [owner, guest] = [await visitor('one'), await visitor('two')];
    await crawlRecords(owner);
    await crawlInvitation(owner, guest);
    for (const browser of [guest, await visitor()]) {
      crawler.restart();
      for (const path of ['/', '/user/list', '/teams/1/invoices/new'])
        await crawler.crawl(browser, path);
    }
    await crawlSignIn(owner);
    await crawlOtherLogins(owner);
    for (const path of ['/user/destroy/2', '/user/tokens/1/destroy', '/teams/1/invoices/1/destroy'])
      await open(owner, path);
    await crawler.sendPostponed(/posts|invoices|customers|comments|tags|invitations|tokens|jobs/);
    for (const list of ['/teams/1/invoices/trash', '/posts/trash']) await open(owner, list);
    await crawler.sendPostponed(/posts|invoices|memberships/);
    await crawler.sendPostponed(/./);

    for (const { subject, text, html } of sentMail)
      crawler.note(`${subject}<>${text}<>${html}`, `the mail ${subject}`);
    const found = [...crawler.found].map(([text, place]) => `${place}: ${text}`);
    assert.equal(found.length, 0, found.join('\n'));

    const isPage = ({ method, path }) =>
      method === 'GET' && !/^\/api|\.csv$|\/search$|\/files\//.test(path);
    const wasVisited = ({ path }) =>
      [...crawler.visited].some((seen) =>
        new RegExp(`^${path.replace(/:\w+/g, '[^/]+')}$`).test(seen),
      );
    const missed = (await describeRoutes()).filter(isPage).filter((route) => !wasVisited(route));
    assert.deepEqual(
      missed.map(({ path }) => path),
      [],
    );
    const mails = readdirSync('app/mailers').flatMap(
      (name) => readFileSync(`app/mailers/${name}`, 'utf8').match(/subject: .*/g) ?? [],
    );
    const subjects = new Set(sentMail.map(({ subject }) => subject.replace(/zq\S*|\d+/g, '')));
    assert.equal(subjects.size, new Set(mails).size, [...subjects].join('\n'));
    console.log(`Crawled ${crawler.pages} pages and ${sentMail.length} mails`);
  });
});
