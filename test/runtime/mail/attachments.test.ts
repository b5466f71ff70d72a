import assert from 'node:assert/strict';
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { inspect } from 'node:util';
import { simpleParser } from 'mailparser';
import { attachment, Mailer, model, routes, transaction, UploadedFile } from '#railsish';
import { attemptDelivery, useMailQueue } from '#railsish/extend';
import { Browser, sentMail } from '#railsish/testing';
import { Schema } from '../../../runtime/src/database/schema/schema.ts';
import { backgroundDone } from '../../../runtime/src/kernel/background.ts';
import { parts } from '../../../runtime/src/kernel/lifecycle.ts';
import { afresh } from '../../../runtime/src/kernel/scope.ts';
import { appPath } from '../../../runtime/src/kernel/settings.ts';
import { clearJobs, queueEngine } from '../../../runtime/src/parts/jobs/entries.ts';
import {
  configureJobs,
  createQueue,
  listJobs,
  retryJobs,
} from '../../../runtime/src/parts/jobs/index.ts';
import { DeliverMail } from '../../../runtime/src/parts/jobs/mail.ts';
import { Worker } from '../../../runtime/src/parts/jobs/worker.ts';
import { logOf, useDevelopment } from '../../support/development.ts';
import { startSmtp } from '../../support/mail.ts';
import { useTables, withEnv } from '../../support/runtime.ts';
import { eventually } from '../../support/server.ts';

class Bill extends model('bills', { pdf: attachment() }) {}
class AnyMailer extends Mailer {
  with(options) {
    const body = () => 'SECRET';
    return this.mail({
      from: 'Shop <shop@example.com>',
      to: 'ann@example.com',
      subject: 'Hi',
      html: body,
      text: body,
      props: {},
      ...options,
    });
  }
}
const mail = (options) => new AnyMailer().with(options);
const newBill = (content) => Bill.create({ pdf: UploadedFile.of('bill.pdf', content) });

const KEY = 'k'.repeat(32);
const BYTES = Buffer.concat([randomBytes(5000), Buffer.from('\r\n.\r\n\n\r\0')]);
const COPIES = {
  cc: ['bob@example.com', null],
  bcc: 'hidden@example.com',
  replyTo: ' help@example.com ',
};

/** Refuses `never@` for good, and `soon@` twice. */
function choosy() {
  let deferrals = 2;
  return {
    onRcptTo({ address }, _session, done) {
      const responseCode = /^never/.test(address)
        ? 550
        : /^soon/.test(address) && deferrals-- > 0
          ? 451
          : 0;
      done(responseCode ? Object.assign(new Error('No'), { responseCode }) : null);
    },
  };
}

const sending = (work) => async () => {
  const smtp = await startSmtp(choosy());
  const env = { NODE_ENV: 'production', SMTP_URL: smtp.url, MAIL_KEY: KEY };
  await withEnv(env, () => work(smtp)).finally(smtp.stop);
};

describe('mail with copies and attachments', () => {
  useTables({ bills: (t) => t.attachment('pdf') });

  it(
    'reaches every recipient once, and names the blind ones in no header',
    sending(async (smtp) => {
      await mail({ ...COPIES, cc: [...COPIES.cc, 'ann@example.com'] }).deliver();
      const { recipients, cc, replyTo, headerLines } = await smtp.next();
      assert.deepEqual(recipients, ['ann@example.com', 'bob@example.com', 'hidden@example.com']);
      assert.deepEqual(
        [cc.text, replyTo.text],
        ['bob@example.com, ann@example.com', 'help@example.com'],
      );
      assert.doesNotMatch(JSON.stringify(headerLines), /hidden|bcc/i);
    }),
  );

  it(
    'carries bytes unchanged, under names in any script',
    sending(async (smtp) => {
      const [long, text] = [`${'請求書 "é"; '.repeat(12)}.pdf`, 'größe\n.\nx\r'];
      const { pdf } = await newBill(BYTES);
      await mail({
        attachments: [
          pdf,
          { name: long, content: new Uint8Array(BYTES) },
          { name: '2026/7.csv', content: text },
          { name: 'old.eml', content: BYTES },
          { name: 'empty.txt', content: '' },
          { name: 'renamed', content: pdf, contentType: 'application/x-bill' },
        ],
      }).deliver();
      const { attachments } = await smtp.next();
      assert.deepEqual(
        attachments.map(({ filename, headers, content }) => [
          filename,
          headers.get('content-type').value,
          content,
        ]),
        [
          ['bill.pdf', 'application/pdf', BYTES],
          [long, 'application/pdf', BYTES],
          ['2026-7.csv', 'text/csv', Buffer.from(text)],
          ['old.eml', 'application/octet-stream', BYTES],
          ['empty.txt', 'text/plain', Buffer.alloc(0)],
          ['renamed', 'application/x-bill', BYTES],
        ],
      );
      assert.equal(attachments[2].headers.get('content-type').params.charset, 'utf-8');
    }),
  );

  it(
    "lets no user's text add a header or a recipient",
    sending(async (smtp) => {
      const typed = 'x\r\nBcc: eve@example.com\r\nX-Added: 1';
      for (const option of ['cc', 'bcc', 'replyTo'])
        for (const value of [
          typed,
          'a@example.com, eve@example.com',
          'a@example.com,eve',
          'Eve <eve@example.com>',
          { address: 'a@example.com' },
        ])
          assert.throws(
            () => mail({ [option]: value }),
            new RegExp(`${option} takes plain addresses`),
          );
      assert.throws(
        () =>
          mail({ attachments: [{ name: 'a', content: '', contentType: `text/plain${typed}` }] }),
        /media type/,
      );
      assert.throws(() => mail({ to: '', cc: 'bob@example.com' }), /needs an address in to/);

      await mail({ subject: typed, attachments: [{ name: typed, content: 'x' }] }).deliver();
      const { recipients, headers, attachments } = await smtp.next();
      assert.deepEqual(recipients, ['ann@example.com']);
      for (const each of [headers, attachments[0].headers])
        assert.ok(!each.has('bcc') && !each.has('x-added'));

      await mail({ to: 'ann@example.com,eve@example.com' })
        .deliver()
        .catch(() => {});
      assert.ok(
        smtp.inbox.every(
          ({ recipients }) => recipients.length === 1 && recipients[0] !== 'eve@example.com',
        ),
      );
    }),
  );

  it(
    'never reads a path that is given as data',
    sending(async (smtp) => {
      const path = appPath('private.txt');
      fs.writeFileSync(path, 'private');
      for (const given of [
        path,
        null,
        { name: 'a', path },
        { name: 'a', href: smtp.url },
        { name: 'a', content: { path } },
      ])
        assert.throws(() => mail({ attachments: [given] }), /attachment/);
      await assert.rejects(mail({ text: () => ({ path }) }).deliver(), /File access rejected/);
      await mail({ attachments: [{ name: path, content: path }] }).deliver();
      assert.equal(String((await smtp.next()).attachments[0].content), path);
    }),
  );

  it('has at most 10 MB of files', () => {
    const half = { name: 'a.zip', content: Buffer.alloc(5 * 1024 * 1024) };
    assert.equal(mail({ attachments: [half, half] }).message.attachments.length, 2);
    assert.throws(
      () => mail({ attachments: [half, half, { name: 'b', content: 'x' }] }),
      /10 MB in all.*a.zip \(5 MB\).*Send a link/,
    );
  });

  it(
    'does not go without a file',
    sending(async (smtp) => {
      const bill = await newBill('first');
      const late = mail({ attachments: [bill.pdf] });
      await assert.rejects(
        attemptDelivery(late.message),
        /lacks the bytes of its attachment bill.pdf/,
      );
      await bill.destroy();
      await assert.rejects(late.deliver(), /not sent.*bill.pdf could not be read/);
      await assert.rejects(
        transaction(async () => late.deliverLater()),
        /could not be read/,
      );
      const log = await logOf(async () => {
        late.deliverLater();
        await backgroundDone();
      });
      assert.match(log, /A mail was not sent/);
      assert.deepEqual(smtp.inbox, []);
    }),
  );

  it(
    'throws if the server refuses some recipients, and says who has the mail',
    sending(async () => {
      const error = await mail({ cc: 'never@example.com' })
        .deliver()
        .catch((error) => error);
      assert.match(
        error.message,
        /went to ann@example.com, but .* refused never@example.com \(550/,
      );
      assert.doesNotMatch(inspect(error), /SECRET/);
      await assert.rejects(
        mail({ to: 'never@example.com', cc: 'soon@example.com' }).deliver(),
        /every recipient: never@\S+ \(550.*soon@\S+ \(451/,
      );
    }),
  );

  it('is in sentMail in tests', async () => {
    const bill = await newBill(BYTES);
    await transaction(async () => {
      mail({ ...COPIES, attachments: [bill.pdf] }).deliverLater();
      await bill.destroy();
    });
    await backgroundDone();
    const { cc, bcc, replyTo, attachments } = sentMail.pop();
    assert.deepEqual(
      [cc, bcc, replyTo],
      [['bob@example.com'], ['hidden@example.com'], ['help@example.com']],
    );
    assert.deepEqual([attachments[0].name, attachments[0].content], ['bill.pdf', BYTES]);
  });

  describe('in the queue', () => {
    const queued = (work) =>
      sending(async (smtp) => {
        await createQueue(new Schema());
        await clearJobs();
        configureJobs({ concurrency: 1 });
        const [queue, classes] = [await queueEngine(), new Map([[DeliverMail.name, DeliverMail]])];
        let [worker] = [];
        const start = () => (worker = afresh({}, () => new Worker(queue, classes, 1, 25_000)));
        await work(smtp, start).finally(() => worker?.stop());
      });
    afterEach(() => {
      useMailQueue(undefined);
      parts.clear();
    });
    const key = createHash('sha256').update(KEY).digest();

    it(
      'keeps a file that is replaced before the mail goes out, and shows only the address',
      queued(async (smtp, start) => {
        const large = randomBytes(10 * 1024 * 1024);
        const bill = await newBill(large);
        await transaction(async () => {
          mail({ ...COPIES, attachments: [bill.pdf] }).deliverLater();
          await bill.update({ pdf: UploadedFile.of('new.pdf', 'new') });
        });
        assert.deepEqual((await listJobs())[0].args, { to: 'ann@example.com' });
        start();
        const { recipients, attachments } = await smtp.next();
        assert.deepEqual([recipients.length, attachments[0].content.equals(large)], [3, true]);
      }),
    );

    it(
      'is encrypted, so that a worker of an earlier release cannot send a part of it',
      queued(async () => {
        mail({ ...COPIES, attachments: [{ name: 'SECRET', content: 'x' }] }).deliverLater();
        await backgroundDone();
        const [{ args }] = await listJobs();
        const bytes = Buffer.from(args.sealed, 'base64');
        assert.doesNotMatch(JSON.stringify(args) + bytes, /SECRET|hidden@/);
        const earlier = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12));
        earlier.setAuthTag(bytes.subarray(-16)).update(bytes.subarray(12, -16));
        assert.throws(() => earlier.final(), /unable to authenticate/);
      }),
    );

    it(
      'delivers what an earlier release stored',
      queued(async (smtp, start) => {
        const old = {
          from: 'a@example.com',
          to: 'b@example.com',
          subject: 'Old',
          text: 'x',
          html: 'x',
        };
        const nonce = randomBytes(12);
        const cipher = createCipheriv('aes-256-gcm', key, nonce);
        const sealed = Buffer.concat([
          nonce,
          cipher.update(JSON.stringify(old)),
          cipher.final(),
          cipher.getAuthTag(),
        ]);
        await DeliverMail.enqueue({ to: old.to, sealed: sealed.toString('base64') });
        start();
        assert.equal((await smtp.next()).subject, 'Old');
      }),
    );

    it(
      'is tried again only for those who were refused, also by hand',
      queued(async (smtp, start) => {
        mail({
          cc: 'never@example.com',
          bcc: 'soon@example.com',
          attachments: [{ name: 'a', content: BYTES }],
        }).deliverLater();
        await backgroundDone();
        start();
        const failed = () => eventually(async () => (await listJobs({ state: 'failed' }))[0]);
        const [first, second] = [await smtp.next(), await smtp.next()];
        assert.deepEqual(
          [first.recipients, second.recipients],
          [['ann@example.com'], ['soon@example.com']],
        );
        assert.deepEqual(
          [second.messageId, second.to.text, second.attachments[0].content],
          [first.messageId, 'ann@example.com', BYTES],
        );
        const { args, error } = await failed();
        assert.deepEqual([args.to, /550/.test(error)], ['never@example.com', true]);
        assert.equal(await retryJobs('failed'), 1);
        await failed();
        assert.deepEqual([smtp.inbox, (await listJobs()).length], [[], 1]);
      }),
    ).timeout(30_000);
  });
});

describe('copies and attachments in the mailbox', () => {
  useDevelopment();
  afterEach(() => {
    for (const folder of ['tmp/mail', 'tmp/mailbox'])
      fs.rmSync(appPath(folder), { recursive: true, force: true });
  });

  it('are shown, and download only on this machine', async () => {
    const page = '<script>alert(1)</script>';
    const log = await logOf(() =>
      mail({ ...COPIES, attachments: [{ name: '<b>größe.html', content: page }] }).deliver(),
    );
    const [, file, path] = /in (\S+\.eml)\nRead it at http:\/\/[^/]+(\S+)/.exec(log);
    const browser = new Browser(routes(() => {}));
    assert.match(
      (await browser.get(path)).text,
      /Cc bob@example.com Bcc hidden@example.com Reply-To help@example.com .* Attachments <b>größe.html 25 bytes/,
    );
    const { body, headers } = await browser.get(`${path}/attachments/0`);
    assert.deepEqual([body, headers['content-type']], [page, 'application/octet-stream']);
    assert.match(headers['content-disposition'], /^attachment;.*gr%C3%B6%C3%9Fe.html$/);
    for (const index of ['1', '-1', '..%2F..'])
      assert.equal((await browser.get(`${path}/attachments/${index}`)).status, 404);
    assert.equal(
      (await Object.assign(browser, { address: '192.0.2.1' }).get(`${path}/attachments/0`)).status,
      403,
    );
    assert.equal(
      String((await simpleParser(fs.readFileSync(appPath(file)))).attachments[0].content),
      page,
    );
  });
});
