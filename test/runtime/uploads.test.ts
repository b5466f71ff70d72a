import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { Controller, routes, scaffold, transaction, UploadedFile } from '#railsish';
import { Browser } from '#railsish/testing';
import { buildServer } from '../../templates/app/lib/railsish/server/server.ts';
import { settings } from '../../templates/app/lib/railsish/settings.ts';
import { BLOG_TABLES, Post } from '../support/blog.ts';
import { Project } from '../support/project.ts';
import { useTables } from '../support/runtime.ts';
import { eventually } from '../support/server.ts';

const PNG = Buffer.from('89504e470d0a1a0a0000000d', 'hex');

describe('uploads', () => {
  useTables(BLOG_TABLES);
  const draw = (r) => r.resources('/posts', scaffold(Controller, Post));
  let [app, browser] = [new Project(), new Browser()];
  const count = (folder) => (app.has(folder) ? app.list(folder).length : 0);
  const files = () => ({ stored: count('tmp/test-uploads'), waiting: count('tmp/uploads') });
  const upload = (path, name, content, fields = {}) =>
    browser.post(path, { title: 'Hi', cover: UploadedFile.of(name, content), ...fields });

  beforeEach(() => {
    app = new Project();
    settings.root = app.root;
    browser = new Browser(routes(draw));
  });
  afterEach(() => delete settings.uploadLimit);

  it("come back from a link with the user's name, and are stored under ours", async () => {
    await upload('/posts', '../Résumé (1).txt', 'fourteen bytes');
    const [, href] = /<a href="([^"]+)">Résumé \(1\)\.txt</.exec(
      (await browser.get('/posts/1')).body,
    );
    const { body, headers } = await browser.get(href);
    assert.equal(body, 'fourteen bytes');
    assert.match(
      headers['content-disposition'],
      /^attachment; .*filename\*=UTF-8''R%C3%A9sum%C3%A9%20%281%29\.txt$/,
    );
    assert.match(app.list('tmp/test-uploads').join(), /^[\da-f-]{36}$/);
  });

  it('preview images, and never let HTML or SVG run', async () => {
    await upload('/posts', 'a.bin', PNG);
    assert.match((await browser.get('/posts/1')).body, /<img src="\/posts\/1\/files\/cover"/);
    assert.equal((await browser.get('/posts/1/files/cover')).headers['content-type'], 'image/png');
    for (const name of ['a.html', 'a.svg', 'a.png']) {
      await upload('/posts/1', name, '<svg onload="alert(1)"/>');
      const { headers } = await browser.get('/posts/1/files/cover');
      assert.deepEqual(
        [headers['content-type'], headers['content-security-policy']],
        ['application/octet-stream', "default-src 'none'; sandbox"],
      );
    }
  });

  it('are kept when no file or an empty one comes, and can be replaced and removed', async () => {
    const name = async () => (await Post.find(1)).cover?.name;
    await upload('/posts', 'first', 'x');
    await upload('/posts/1', 'empty', '');
    await browser.post('/posts/1', { cover: '' });
    await browser.json('PUT', '/posts/1', (await browser.get('/posts/1.json')).json);
    assert.equal(await name(), 'first');
    await upload('/posts/1', 'second', 'y');
    assert.deepEqual([await name(), files()], ['second', { stored: 1, waiting: 0 }]);
    await browser.post('/posts/1', { _remove_cover: '1' });
    assert.deepEqual([await name(), files()], [undefined, { stored: 0, waiting: 0 }]);
  });

  it('go with their record, unless that is rolled back', async () => {
    await upload('/posts', 'a', 'x');
    const undone = transaction(async () => {
      await (await Post.find(1)).destroy();
      await Post.create({ title: 'Lost', cover: UploadedFile.of('b', 'y') });
      throw new Error('no');
    });
    await assert.rejects(undone, /no/);
    assert.deepEqual([(await browser.get('/posts/1/files/cover')).body, files().stored], ['x', 1]);
    await browser.post('/posts/1/destroy');
    assert.equal(files().stored, 0);
  });

  it('say so when the form is not multipart', async () => {
    const { status, text } = await browser.post('/posts', { title: 'Hi', cover: 'a.txt' });
    assert.equal(status, 422);
    assert.match(text, /send the form as multipart/);
  });

  it('leave nothing behind when they are refused', async () => {
    settings.uploadLimit = 10;
    const malformed = {
      method: 'POST',
      url: '/posts',
      body: 'x',
      headers: { 'content-type': 'multipart/form-data' },
    };
    const pages = [
      await upload('/posts', 'a', 'x', { title: '' }),
      await upload('/posts', 'a', 'x', { _csrf: '' }),
      await upload('/posts', 'a', 'x'.repeat(11)),
      await browser.request(malformed),
    ];
    assert.deepEqual(
      pages.map(({ status }) => status),
      [422, 403, 413, 400],
    );
    assert.deepEqual([files(), await Post.count()], [{ stored: 0, waiting: 0 }, 0]);
  });

  it('leave nothing behind when the connection breaks', async () => {
    const server = await buildServer(routes(draw));
    await server.listen({ port: 0, host: '127.0.0.1' });
    const socket = connect(server.addresses()[0].port, '127.0.0.1');
    socket.write(
      'POST /posts.json HTTP/1.1\r\nHost: x\r\nContent-Length: 9000000\r\nContent-Type: multipart/form-data; boundary=b\r\n\r\n',
    );
    socket.write(
      `--b\r\nContent-Disposition: form-data; name="title"\r\n\r\nHi\r\n--b\r\nContent-Disposition: form-data; name="cover"; filename="a"\r\n\r\n${'x'.repeat(200_000)}`,
    );
    await eventually(() => files().waiting === 1);
    socket.destroy();
    await eventually(() => files().waiting === 0);
    await server.close();
    assert.deepEqual([files().stored, await Post.count()], [0, 0]);
  });
});
