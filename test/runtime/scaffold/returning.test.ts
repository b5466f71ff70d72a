import assert from 'node:assert/strict';
import { Controller, never, paginate, routes, scaffold } from '#railsish';
import { Browser } from '#railsish/testing';
import { Article, Author, fillForum, Reply, useForum } from '../../support/forum.ts';

function forum({ Model = Article, options, Replies } = {}) {
  return new Browser(
    routes((r) => {
      r.resources('/authors', scaffold(Controller, Author));
      r.resources('/articles', scaffold(Controller, Model, { perPage: 1, ...options }));
      r.resources(
        '/articles/:article_id/replies',
        Replies ?? scaffold(Controller, Reply, { parent: Article }),
      );
    }),
  );
}
const unescaped = (html) => html.replaceAll('&amp;', '&');
const flashIn = ({ body }) => /role="status">(.*?)<\/p>/.exec(body)[1];

/** Follows the last link with this text, and sends its form. */
async function sendForm(browser, from, link, values) {
  const links = (await browser.get(from)).body.matchAll(new RegExp(`href="([^"]+)">${link}<`, 'g'));
  const { body } = await browser.get(unescaped([...links].at(-1)[1]));
  const [, action, ret] = /method="post" action="([^"]+)".*name="ret" value="([^"]+)"/.exec(body);
  return browser.post(action, { ...values, ret: unescaped(ret) });
}

describe('after a form is saved', () => {
  useForum();
  beforeEach(fillForum);

  it('the user is back in the list as it was, with a link to the record', async () => {
    const [browser, list] = [forum(), '/articles?page=2&sort=title&filter[status]=live'];
    for (const [link, message] of [
      ['Edit', 'updated: <a href="/articles/3">&lt;b>Z</a>'],
      ['New article', 'created: <a href="/articles/5">&lt;b>Z</a>'],
    ]) {
      const answer = await sendForm(browser, list, link, { title: '<b>Z' });
      assert.equal(answer.headers.location, list);
      assert.equal(flashIn(await browser.follow(answer)), `Article was successfully ${message}`);
    }
  });

  it("the user is back on the page of a child's parent", async () => {
    const browser = forum();
    const reply = await sendForm(browser, '/articles/3', 'Edit', { body: 'Later' });
    assert.equal(reply.headers.location, '/articles/3');
    assert.match(flashIn(await browser.follow(reply)), /href="\/articles\/3\/replies\/3">Later/);
  });

  it('a request without `ret` goes to the list or the record, which gets no link to itself', async () => {
    const browser = forum();
    assert.equal((await browser.post('/articles', { title: 'E' })).headers.location, '/articles');
    const answer = await browser.post('/articles/1', { title: 'F' });
    assert.equal(answer.headers.location, '/articles/1');
    assert.equal(flashIn(await browser.follow(answer)), 'Article was successfully updated');
  });

  it('there is no link to a record that the user cannot open, or that cannot be named', async () => {
    class Sealed extends Article {
      static {
        this.letRead('all', { if: never });
      }
    }
    class Nameless extends Article {
      toString() {
        throw new Error('Not loaded');
      }
    }
    for (const setup of [
      { Model: Sealed },
      { Model: Nameless },
      { options: { except: ['show'] } },
    ]) {
      const browser = forum(setup);
      const answer = await browser.post('/articles', { title: 'E', ret: '/authors' });
      assert.match(flashIn(await browser.follow(answer)), /successfully created$/);
    }
  });

  it("a cookie's link has to stay in the app", async () => {
    const shown = async (href) => {
      const cookie = `flash=${Buffer.from(`Done\n\nHere\n${href}`).toString('base64url')}`;
      return flashIn(await forum().request({ url: '/authors', headers: { cookie } }));
    };
    assert.equal(await shown('/a'), 'Done: <a href="/a">Here</a>');
    for (const href of ['//example.com', 'javascript:1']) assert.equal(await shown(href), 'Done');
  });
});

describe("the children on a record's page", () => {
  useForum();
  beforeEach(fillForum);

  it('have their dates and their whole text, which their own list cuts short', async () => {
    await Reply.create({ article_id: 1, body: `${'word '.repeat(40)}<end>` });
    const [page, list] = [
      await forum().get('/articles/1'),
      await forum().get('/articles/1/replies'),
    ];
    assert.match(page.body, /class="prose">.*&lt;end>.*data-label="Created"><time/);
    assert.doesNotMatch(list.body, /&lt;end>|Created/);
    const [, anchor] = /href="#([\w-]+)">Replies \(3\)/.exec(page.body);
    assert.match(page.body, new RegExp(`id="${anchor}">.{0,30}<h2>Replies`));
  });

  it('keep an order that the app gives them', async () => {
    class Replies extends scaffold(Controller, Reply, { parent: Article }) {
      async list() {
        const list = await paginate(Reply.where({ article_id: 1 }).order('id'));
        return this.render(({ list }) => list.records.join(), { list });
      }
    }
    assert.match((await forum({ Replies }).get('/articles/1')).text, /Bob on A,Ann on A/);
  });

  it('have no date that a rule hides', async () => {
    class Undated extends Reply {
      static {
        this.letRead('created_at', { if: never });
      }
    }
    const Replies = scaffold(Controller, Undated, { parent: Article });
    const { body } = await forum({ Replies }).get('/articles/1');
    assert.match(body, /Bob on A/);
    assert.doesNotMatch(body, />Created</);
  });
});

describe("a record's name in a list", () => {
  useForum();
  beforeEach(fillForum);

  it('links to its page, if it has one', async () => {
    assert.match((await forum().get('/articles')).body, /"Title"><a href="\/articles\/1">A</);
    const without = forum({ options: { except: ['show'] } });
    assert.match((await without.get('/articles')).body, /"Title">A</);
  });
});
