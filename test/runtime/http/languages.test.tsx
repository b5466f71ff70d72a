/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import {
  Controller,
  currentLocale,
  HttpError,
  inBackground,
  Languages,
  Mailer,
  modalPath,
  readerLocale,
  routes,
  t,
  transaction,
} from '#railsish';
import { captureContext, restoreContext } from '#railsish/extend';
import { Browser, sentMail } from '#railsish/testing';
import { db } from '../../../runtime/src/database/connection.ts';
import { forgetSavedLocales } from '../../../runtime/src/database/reader_locales.ts';
import { migrationsTable } from '../../../runtime/src/database/schema/migrator.ts';
import { backgroundDone } from '../../../runtime/src/kernel/background.ts';
import { pseudoMessages, speak } from '../../support/languages.ts';
import { queriesOf, useTables } from '../../support/runtime.ts';

class NewsMailer extends Mailer {
  news(to, options = {}) {
    const body = ({ note }) => `${t('Hello')} ${note.text}`;
    const props = { note: { text: 'Ann' } };
    return this.mail({ to, subject: () => t('Hello'), html: body, text: body, props, ...options });
  }
}

let captured = {};

class Pages extends Controller {
  async identify() {
    const email = this.request.headers['x-user'];
    return email ? { id: 1, email } : undefined;
  }
  show() {
    captured = captureContext();
    if (this.wantsJson) return this.json({ word: t('Hello') });
    const View = () => (
      <>
        <i>{currentLocale()}</i>
        <Languages />
        <q>{modalPath('/edit')}</q>
      </>
    );
    return this.render(View, {});
  }
  later() {
    inBackground(() => new NewsMailer().news(this.param('to')).deliver());
    return this.head(202);
  }
  refuse() {
    throw new HttpError(Number(this.param('status')));
  }
}

const router = routes((r) => {
  for (const action of ['show', 'later', 'refuse']) r.get(`/${action}`, Pages, action);
});

function visitor(language, user) {
  const browser = new Browser(router);
  Object.assign(browser.headers, { 'accept-language': language }, user && { 'x-user': user });
  return browser;
}

const languageAt = async (browser, path = '/show') =>
  /<i>(.*?)</.exec((await browser.get(path)).body)[1];

describe('the language of a request', () => {
  useTables();
  speak(
    {
      de: { messages: { Hello: 'Hallo' } },
      fr: { messages: { Hello: 'Salut' } },
      'pt-BR': {},
      ru: { messages: pseudoMessages() },
    },
    'fr',
  );

  it("is the best of the browser's that the app has, and otherwise the default", async () => {
    const cases = {
      'de-AT,en;q=0.9': 'de',
      'ja, en;q=0.5, de;q=0.8': 'de',
      'de;q=0, en; Q=0.1': 'en',
      en_US: 'en',
      PT: 'pt-BR',
      'pt-PT': 'pt-BR',
      '*': 'fr',
      'ja,*;q=0.5,de;q=0.1': 'fr',
      ';q=,,de;q=x': 'fr',
      '': 'fr',
    };
    for (const [header, code] of Object.entries(cases))
      assert.equal(await languageAt(visitor(header)), code, header);
  });

  it("is the visitor's choice from then on, which an unknown code does not undo", async () => {
    const browser = visitor('en');
    assert.equal(await languageAt(browser, '/show?locale=DE'), 'de');
    for (const query of ['', '?locale=zz', '?locale=', '?locale=../x%0d%0a', '?locale=__proto__'])
      assert.equal(await languageAt(browser, `/show${query}`), 'de', query);
    const { headers } = await browser.get('/show');
    assert.equal(headers['content-language'], 'de');
    assert.match(headers.vary, /Accept-Language, Cookie/);
  });

  it('links to the same page in each language', async () => {
    const { body } = await visitor('en').get('/show?q=a%26b&locale=de');
    assert.match(body, /href="\/show\?q=a%26b&amp;locale=fr" lang="fr" hreflang="fr">Français</);
    assert.match(body, /locale=de" lang="de" hreflang="de" aria-current="true">Deutsch</);
    assert.match(body, /<q>\/edit\?ret=%2Fshow%3Fq%3Da%2526b</);
  });

  it('does not change JSON, but follows into the jobs that it enqueues', async () => {
    const { json } = await visitor('de').json('GET', '/show?locale=de');
    assert.deepEqual(json, { word: 'Hello' });
    const seen = [];
    await (await restoreContext(captured))(() => seen.push(t('Hello')));
    await (await restoreContext({}))(() => seen.push(t('Hello')));
    await (await restoreContext({ context: { 'railsish.locale': 'it' } }))(() =>
      seen.push(t('Hello')),
    );
    assert.deepEqual(seen, ['Hallo', 'Salut', 'Salut']);
  });

  it('is that of error pages too', async () => {
    for (const path of ['/nowhere', '/refuse?status=403', '/refuse?status=418', '/show?x=%ff']) {
      const { body, status } = await visitor('ru').get(path);
      const said = /<h1>(.*?)<\/h1>.*?<p class="lead">(.*?)</s.exec(body).slice(1).join(' ');
      assert.ok(status >= 400);
      assert.doesNotMatch(said, /[a-z]/i, path);
    }
  });

  describe('and of a mail', () => {
    beforeEach(async () => {
      sentMail.length = 0;
      forgetSavedLocales();
      await db()
        .schema.createTable(await migrationsTable())
        .addColumn('version', 'text')
        .execute();
    });

    it("is its reader's, and for a stranger that of whoever caused it", async () => {
      await visitor('de', 'Ann@example.com').get('/show');
      for (const to of ['ann@example.com', 'bob@example.com'])
        await visitor('en').get(`/later?to=${to}`);
      assert.deepEqual(
        sentMail.map(({ subject, text }) => [subject, text]),
        [
          ['Hallo', 'Hallo Ann'],
          ['Hello', 'Hello Ann'],
        ],
      );
    });

    it('follows the browser until the reader picks a language', async () => {
      const seen = [];
      for (const [language, query] of [
        ['de', ''],
        ['*', ''],
        ['en', ''],
        ['en', '?locale=fr'],
        ['de', ''],
      ]) {
        await visitor(language, 'ann@example.com').get(`/show${query}`);
        seen.push(await readerLocale('ann@example.com'));
      }
      assert.deepEqual(seen, ['de', 'de', 'en', 'fr', 'fr']);
    });

    it('is saved once and not on every request, even if the client keeps no cookies', async () => {
      const visit = () => queriesOf(() => visitor('de', 'ann@example.com').json('GET', '/show'));
      assert.notDeepEqual(await visit(), []);
      assert.deepEqual(await visit(), []);
      assert.equal(await readerLocale('ann@example.com'), 'de');
    });

    it("is found for an address that has the reader's name", async () => {
      await visitor('de', 'ann@example.com').get('/show');
      await new NewsMailer().news('"Lee, Ann" <ann@example.com>').deliver();
      assert.equal(sentMail[0].subject, 'Hallo');
    });

    it("is the current one if the reader's cannot be looked up", async () => {
      await db().schema.createTable('railsish_forms').addColumn('other', 'text').execute();
      await new NewsMailer().news('ann@example.com').deliver();
      new NewsMailer().news('ann@example.com').deliverLater();
      await backgroundDone();
      assert.deepEqual(
        sentMail.map(({ subject }) => subject),
        ['Salut', 'Salut'],
      );
    });

    it('does not let a mail outlive the inner transaction that was rolled back', async () => {
      await transaction(async () => {
        const failing = transaction(async () => {
          new NewsMailer().news('ann@example.com').deliverLater();
          throw new Error('Undone');
        });
        await assert.rejects(failing, /Undone/);
        new NewsMailer().news('bob@example.com').deliverLater();
      });
      await backgroundDone();
      assert.deepEqual(
        sentMail.map(({ to }) => to),
        ['bob@example.com'],
      );
    });

    it('is found inside a transaction, with the data as it was, unless the mailer names one', async () => {
      await visitor('de', 'ann@example.com').get('/show');
      await transaction(async () => {
        const note = { text: 'before' };
        new NewsMailer().news('ann@example.com', { props: { note } }).deliverLater();
        note.text = 'after';
      });
      await backgroundDone();
      await new NewsMailer().news('ann@example.com', { locale: 'en' }).deliver();
      assert.deepEqual(
        sentMail.map(({ text }) => text),
        ['Hallo before', 'Hello Ann'],
      );
    });
  });
});

describe('an app without languages', () => {
  useTables();

  it('sets no cookie and no header for them, and gives its jobs none', async () => {
    const browser = visitor('de', 'ann@example.com');
    const { headers, body } = await browser.get('/show?locale=de');
    assert.doesNotMatch(JSON.stringify([headers, browser.cookies]), /locale|language/i);
    assert.doesNotMatch(body, /languages/);
    assert.equal(captured.context, undefined);
  });
});
