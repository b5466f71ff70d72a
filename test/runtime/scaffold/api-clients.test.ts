import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import {
  always,
  attachment,
  belongsTo,
  Controller,
  integer,
  manyToMany,
  model,
  networkOf,
  never,
  routes,
  scaffold,
  string,
  UploadedFile,
  uuid,
} from '#railsish';
import { describeApi, endpoints } from '#railsish/api';
import { Browser } from '#railsish/testing';
import { useTables, withEnv } from '../../support/runtime.ts';

class Api extends Controller {
  static readsCookies = false;
  static jsonOnly = true;
}
class Note extends model('notes', { title: string(), body: string(), scan: attachment() }) {}

describe('a client of a scaffold', () => {
  useTables({
    notes(t) {
      t.string('title');
      t.string('body');
      t.attachment('scan');
    },
  });
  class ApiNotes extends scaffold(Api, Note, { perPage: 2 }) {}
  class Notes extends scaffold(Controller, Note, { perPage: 2 }) {}
  const browser = new Browser(
    routes((r) => {
      r.errors('/api', Api);
      r.resources('/api/notes', ApiNotes);
      r.resources('/notes', Notes);
    }),
  );
  const sendForm = (body) =>
    browser.request({
      method: 'PATCH',
      url: '/api/notes/1',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body,
    });
  beforeEach(() => Note.create({ title: 'One', body: 'Kept' }));

  it('gets no records after the last page', async () => {
    for (const title of ['Two', 'Three']) await Note.create({ title });
    assert.equal((await browser.get('/api/notes?page=2')).json.records.length, 1);
    for (const path of ['/api/notes', '/notes.json'])
      assert.deepEqual((await browser.get(`${path}?page=3`)).json, {
        records: [],
        page: 3,
        pages: 2,
      });
    assert.deepEqual((await browser.get(`/api/notes?page=${'9'.repeat(400)}`)).json, {
      records: [],
      page: Number.MAX_SAFE_INTEGER,
      pages: 2,
    });
    assert.doesNotMatch((await browser.get('/notes/search.json?term=T&page=3')).body, /Three/);
  });

  it('is shown the last page instead, if it is a browser', async () => {
    assert.match((await browser.get('/notes?page=99')).text, /Kept/);
  });

  it('is told when it sends JSON as a form', async () => {
    for (const body of ['{"title":"New"}', ' { "title": "a&body=b" }', '[{"title":"New"}]']) {
      const { status, json } = await sendForm(body);
      assert.equal(status, 415);
      assert.match(json.error, /Content-Type: application\/json/);
    }
    assert.equal((await Note.find(1)).body, 'Kept');
  });

  it('is told when no key of its body is a field', async () => {
    const wrapped = { note: { title: 'New' } };
    const answers = [
      await browser.json('PATCH', '/api/notes/1', wrapped),
      await browser.json('PUT', '/api/notes/1', { id: 1, ...wrapped }),
      await browser.json('POST', '/api/notes', wrapped),
      await sendForm('note[title]=New'),
      await browser.json('PATCH', '/api/notes/1', { note: UploadedFile.of('a.txt', 'a') }),
    ];
    for (const { status, json } of answers) {
      assert.equal(status, 422);
      assert.match(json.errors.base[0], /is a field.*“note/);
    }
    const page = await browser.post('/notes/1', { titel: 'New' });
    assert.deepEqual([page.status, /“titel”/.test(page.text)], [422, true]);
    assert.deepEqual([await Note.count(), (await Note.find(1)).title], [1, 'One']);
  });

  it('may send nothing to change, or more than the fields', async () => {
    for (const body of [undefined, {}, { id: 1 }, { title: 'New', extra: 1 }])
      assert.equal((await browser.json('PATCH', '/api/notes/1', body)).status, 200);
    assert.equal((await browser.post('/notes/1', { ret: '/', _remove_scan: '1' })).status, 303);
    assert.equal((await Note.find(1)).title, 'New');
  });

  it('may send 50,000 fields beside 500 files, and no more of either', async () => {
    const many = (count, name, rest) =>
      Array.from(
        { length: count },
        (_, n) => `--b\r\ncontent-disposition: form-data; name="${name}${n}"${rest}\r\n\r\n1\r\n`,
      );
    // In pieces with pauses between them, as it comes from a socket.
    async function* inPieces(parts) {
      for (let at = 0; at < parts.length; at += 1000)
        yield await setImmediate(parts.slice(at, at + 1000).join(''));
    }
    const send = async (fields, files) => {
      const parts = [...many(files, 'file', '; filename="a.txt"'), ...many(fields, 'box', '')];
      parts[files] = parts[files].replace('box0', 'title');
      const { status } = await browser.request({
        method: 'PATCH',
        url: '/api/notes/1',
        headers: { accept: 'application/json', 'content-type': 'multipart/form-data; boundary=b' },
        body: Readable.from(inPieces([...parts, '--b--\r\n'])),
      });
      return status;
    };
    assert.deepEqual(
      [await send(50_000, 500), await send(50_001, 1), await send(1, 501)],
      [200, 413, 413],
    );
  }).timeout(30_000);
});

describe('an answer', () => {
  it('keeps the Vary header that a plugin or the action has set', async () => {
    class Varied extends Api {
      show() {
        this.reply.header('vary', this.param('vary'));
        return this.head(204);
      }
    }
    const browser = new Browser(routes((r) => r.root(Varied, 'show')));
    for (const [set, sent] of [
      ['Origin', 'Origin, Accept'],
      ['Accept-Language', 'Accept-Language, Accept'],
      ['Origin,accept', 'Origin,accept'],
      ['*', '*'],
    ])
      assert.equal((await browser.get(`/?vary=${set}`)).headers.vary, sent);
  });
});

describe("a client's address", () => {
  class Whence extends Api {
    show() {
      return this.json({ ip: this.request.ip });
    }
  }

  it('does not include the port that a proxy reports', async () => {
    const browser = new Browser(routes((r) => r.root(Whence, 'show')));
    await withEnv({ TRUST_PROXY: 'loopback,10.0.0.0/8' }, async () => {
      for (const [header, ip] of [
        ['203.0.113.7:5000', '203.0.113.7'],
        ['192.0.2.1, 203.0.113.7:5000, 10.0.0.2:443', '203.0.113.7'],
        ['[2001:db8::1]:5000', '2001:db8::1'],
        ['[2001:db8::1]', '2001:db8::1'],
        ['2001:db8::1:50000', '2001:db8::1'],
        ['2001:db8::1:5000', '2001:db8::1:5000'],
        ['::ffff:203.0.113.7:5000', '::ffff:203.0.113.7'],
      ]) {
        const { json } = await browser.request({
          url: '/',
          headers: { 'x-forwarded-for': header },
        });
        assert.equal(json.ip, ip);
      }
    });
  });

  it('counts as its /64 if it is IPv6, unless it stands for an IPv4 address', () => {
    for (const [address, network] of [
      ['203.0.113.7', '203.0.113.7'],
      ['::ffff:203.0.113.7', '203.0.113.7'],
      ['::FFFF:cb00:7107', '203.0.113.7'],
      ['64:ff9b::203.0.113.7', '203.0.113.7'],
      ['2001:db8::1', '2001:db8:0:0::/64'],
      ['2001:0DB8:0:0:a:b:c:d', '2001:db8:0:0::/64'],
      ['2001:db8::1:a:b:c:d', '2001:db8:0:1::/64'],
      ['fe80::1%eth0', 'fe80:0:0:0::/64'],
      ['unknown', 'unknown'],
    ])
      assert.equal(networkOf(address), network);
  });
});

describe("an API's description", () => {
  class Shelf extends model('shelves', { id: uuid(), name: string() }) {}
  class Book extends model('books', {
    title: string(),
    rank: integer({ required: true }),
    cost: integer(),
    shelf: belongsTo(() => Shelf),
    extras: manyToMany(() => Shelf, { through: 'books_shelves', keys: ['book_id', 'shelf_id'] }),
  }) {
    static {
      this.letWrite(['rank', 'extras', 'cost'], { if: never });
      this.letWrite('cost', { if: (_book, user) => user !== undefined });
      this.letRead('cost', { if: never });
      this.letRead('title', { if: always });
    }
  }
  class Shelves extends endpoints(scaffold(Api, Shelf), { dust: { answers: { 204: null } } }) {
    dust() {}
  }
  class Books extends scaffold(Api, Book, { parent: Shelf }) {}
  const describeAll = () =>
    describeApi(
      {},
      routes((r) => {
        r.resources('/shelves', Shelves);
        r.post('/shelves/:id/dust', Shelves, 'dust');
        r.resources('/shelves/:shelf_id/books', Books);
      }),
    );

  it('gives each id in a path the type of its key', async () => {
    const { paths } = await describeAll();
    const typesIn = ({ parameters }) =>
      parameters
        .filter((each) => each.in === 'path')
        .map(({ schema }) => schema.format ?? schema.type);
    assert.deepEqual(typesIn(paths['/shelves/{id}'].get), ['uuid']);
    assert.deepEqual(typesIn(paths['/shelves/{id}/dust'].post), ['uuid']);
    assert.deepEqual(typesIn(paths['/shelves/{shelf_id}/books/{id}'].patch), ['uuid', 'integer']);
  });

  it('offers no field that nobody may write, and no sort or filter that nobody may use', async () => {
    const { paths, components } = await describeAll();
    for (const { properties, required } of [
      components.schemas.BookCreate,
      components.schemas.BookUpdate,
    ])
      assert.deepEqual([Object.keys(properties), required], [['title', 'cost'], undefined]);
    const listing = JSON.stringify(paths['/shelves/{shelf_id}/books'].get.parameters);
    assert.match(listing, /rank/);
    assert.doesNotMatch(listing, /cost/);
  });
});
