import assert from 'node:assert/strict';
import { deliver } from '../../../runtime/src/mail/delivery.ts';
import { smtpUrl } from '../../../runtime/src/mail/smtp.ts';
import { startSmtp } from '../../support/mail.ts';
import { withEnv } from '../../support/runtime.ts';
import { eventually } from '../../support/server.ts';

const MESSAGE = {
  from: 'a@example.com',
  to: 'b@example.com',
  subject: 'Hi',
  text: 'Hi',
  html: 'Hi',
};
/** This machine, in a spelling that the app does not take for loopback. */
const ELSEWHERE = '[::ffff:127.0.0.1]';

describe('an SMTP server that offers no STARTTLS', () => {
  let [smtp, passwords] = [undefined, []];
  beforeEach(async () => {
    passwords = [];
    smtp = await startSmtp({
      disabledCommands: ['STARTTLS'],
      allowInsecureAuth: true,
      onAuth: ({ password }, _session, done) => done(null, { user: passwords.push(password) }),
    });
  });
  afterEach(() => smtp.stop());
  const send = (host, options = '') =>
    withEnv(
      {
        NODE_ENV: 'production',
        SMTP_URL: smtp.url.replace('127.0.0.1', `ann:p%23ss@${host}`) + options,
      },
      () => deliver(MESSAGE),
    );

  it('is not told the password', async () => {
    await assert.rejects(send(ELSEWHERE), /password was not sent.*requireTLS=false/);
    assert.deepEqual(passwords, []);
  });

  it('is told it on loopback, or where the URL allows that', async () => {
    await send('127.0.0.1');
    await send(ELSEWHERE, '?requireTLS=false');
    assert.deepEqual(passwords, ['p#ss', 'p#ss']);
  });
});

describe('SMTP_URL', () => {
  it('with pool=true shares a connection among mails, and closes it after the last', async () => {
    let [opened, closed] = [0, 0];
    const smtp = await startSmtp({
      onConnect(_session, done) {
        opened += 1;
        done();
      },
      onClose() {
        closed += 1;
      },
    });
    const env = { NODE_ENV: 'production', SMTP_URL: `${smtp.url}?pool=true&maxConnections=1` };
    await withEnv(env, async () => {
      for (const round of [1, 2]) {
        await Promise.all([1, 2, 3].map(() => deliver(MESSAGE)));
        assert.equal(opened, round);
        await eventually(() => closed === round);
      }
    }).finally(smtp.stop);
  });

  it('is refused with a bare # in its password, also where the rest would pass for a URL', async () => {
    for (const password of ['pa#ss', '123#ss'])
      await assert.rejects(
        withEnv({ SMTP_URL: `smtps://u:${password}@host` }, smtpUrl),
        /write # as %23/,
      );
  });
});
