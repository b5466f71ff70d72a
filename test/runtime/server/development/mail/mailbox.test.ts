import assert from 'node:assert/strict';
import fs from 'node:fs';
import { routes } from '#railsish';
import { Browser } from '#railsish/testing';
import { appPath } from '../../../../../runtime/src/kernel/settings.ts';
import { deliver } from '../../../../../runtime/src/mail/delivery.ts';
import { keepMail } from '../../../../../runtime/src/mail/mailbox.ts';
import { logOf, useDevelopment } from '../../../../support/development.ts';
import { startSmtp } from '../../../../support/mail.ts';
import { withEnv } from '../../../../support/runtime.ts';

const MAILS = '/_railsish/mails';
const mail = (subject) => ({
  from: 'shop@example.com',
  to: 'ann@example.com',
  subject,
  text: 'Open http://localhost/a?b=1&c=2. <u>Now</u> javascript:alert(1)',
  html: '<!doctype html><p>Hello</p>',
});
const newBrowser = () => new Browser(routes(() => {}));

describe('the mailbox in development', () => {
  useDevelopment();
  afterEach(() => {
    for (const folder of ['tmp/mail', 'tmp/mailbox'])
      fs.rmSync(appPath(folder), { recursive: true, force: true });
  });

  it('shows a mail at the address that the log gives', async () => {
    const log = await logOf(() => withEnv({ PORT: '4000' }, () => deliver(mail('<b>Hi\nGET /'))));
    const [, path] =
      /^Saved the mail "<b>Hi\\nGET \/".*\nRead it at http:\/\/localhost:4000(\S+)\n$/.exec(log);
    const { text, body } = await newBrowser().get(path);
    assert.match(text, /<b>Hi GET \/ From shop@example.com To ann@example.com .*<u>Now<\/u>/);
    assert.deepEqual(body.match(/<a href="[^/][^>]*>|<[bu]>/g), [
      '<a href="http://localhost/a?b=1&amp;c=2">',
    ]);
    const html = await newBrowser().get(`${path}/html`);
    assert.match(html.body, /<p>Hello<\/p>/);
    assert.match(
      html.headers['content-security-policy'],
      /^sandbox (?!.*allow-(scripts|forms)).*default-src 'none'/,
    );
  });

  it('has the mail that went to an SMTP server too', async () => {
    const smtp = await startSmtp();
    await withEnv({ SMTP_URL: smtp.url }, () => deliver(mail('By SMTP'))).finally(smtp.stop);
    assert.match((await newBrowser().get(MAILS)).text, /By SMTP To ann@example.com/);
  });

  it('keeps no mail in production', async () => {
    const smtp = await startSmtp();
    const env = { SMTP_URL: smtp.url, NODE_ENV: 'production' };
    await withEnv(env, () => deliver(mail('Real'))).finally(smtp.stop);
    assert.match((await newBrowser().get(MAILS)).text, /has not sent any mail/);
  });

  it('lists the newest first, keeps 200, and passes over a half-written file', async () => {
    fs.mkdirSync(appPath('tmp/mailbox'), { recursive: true });
    for (let index = 100; index < 310; index += 1)
      fs.writeFileSync(
        appPath(`tmp/mailbox/1700000000${index}-abcdef.json`),
        index === 308 ? '{"fr' : JSON.stringify(mail(`No${index}`)),
      );
    await keepMail(mail('No999'));
    const subjects = (await newBrowser().get(MAILS)).text.match(/No\d+/g);
    assert.deepEqual(
      [...subjects.slice(0, 3), subjects.at(-1)],
      ['No999', 'No309', 'No307', 'No111'],
    );
    assert.equal(fs.readdirSync(appPath('tmp/mailbox')).length, 200);
  });

  it('reads no file but its own', async () => {
    await keepMail(mail('Hi'));
    fs.writeFileSync(appPath('tmp/other.json'), JSON.stringify(mail('Other')));
    for (const id of ['..%2Fother', '1700000000000-abcdef'])
      assert.equal((await newBrowser().get(`${MAILS}/${id}`)).status, 404);
  });

  it('answers only a browser on this machine', async () => {
    const id = await keepMail(mail('Private'));
    const cases = [
      ['127.0.0.1', { host: 'localhost:3000' }, 200],
      ['::1', { host: '[::1]:3000' }, 200],
      ['::ffff:127.0.0.1', { host: '127.0.0.1' }, 200],
      ['127.0.0.1', { host: 'Shop.localhost' }, 200],
      ['192.0.2.1', {}, 403],
      ['::ffff:192.0.2.1', {}, 403],
      ['192.0.2.1', { 'x-forwarded-for': '127.0.0.1' }, 403],
      ['127.0.0.1', { 'x-forwarded-for': '127.0.0.1' }, 403],
      ['127.0.0.1', { forwarded: 'for=192.0.2.1' }, 403],
      ['127.0.0.1', { 'x-real-ip': '192.0.2.1' }, 403],
      ['127.0.0.1', { host: 'rebound.example:3000' }, 403],
      ['127.0.0.1', { host: 'localhost.rebound.example' }, 403],
      ['127.0.0.1', { host: '127.0.0.1.rebound.example' }, 403],
      ['127.0.0.1', { origin: 'https://other.example' }, 403],
    ];
    await withEnv({ TRUST_PROXY: '192.0.2.0/24' }, async () => {
      const browser = newBrowser();
      for (const [address, headers, expected] of cases)
        for (const url of [MAILS, `${MAILS}/${id}`, `${MAILS}/${id}/html`]) {
          const { status, body } = await Object.assign(browser, { address }).request({
            url,
            headers,
          });
          const label = `${url} from ${address} with ${JSON.stringify(headers)}`;
          assert.deepEqual(
            [status, /Private|Hello/.test(body)],
            [expected, expected === 200],
            label,
          );
        }
    });
  });
});
