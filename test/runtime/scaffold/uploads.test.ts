import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { Controller, routes, scaffold, transaction, UploadedFile } from '#railsish';
import { Browser } from '#railsish/testing';
import { settings } from '../../../runtime/src/kernel/settings.ts';
import { buildServer } from '../../../runtime/src/server/server.ts';
import { BLOG_TABLES, Post } from '../../support/blog.ts';
import { Project } from '../../support/project.ts';
import { useTables } from '../../support/runtime.ts';
import { eventually } from '../../support/server.ts';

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

  it('are kept when no file comes, and can be replaced and removed', async () => {
    const name = async () => (await Post.find(1)).cover?.name;
    await upload('/posts', 'first', 'x');
    await browser.request({
      method: 'POST',
      url: '/posts/1.json',
      headers: { 'content-type': 'multipart/form-data; boundary=b' },
      body: '--b\r\nContent-Disposition: form-data; name="cover"; filename=""\r\nContent-Type: application/octet-stream\r\n\r\n\r\n--b--\r\n',
    });
    await browser.post('/posts/1', { cover: '' });
    await browser.json('PUT', '/posts/1', (await browser.get('/posts/1.json')).json);
    assert.equal(await name(), 'first');
    await upload('/posts/1', 'second', 'y');
    assert.deepEqual([await name(), files()], ['second', { stored: 1, waiting: 0 }]);
    await browser.post('/posts/1', { _remove_cover: '1' });
    assert.deepEqual([await name(), files()], [undefined, { stored: 0, waiting: 0 }]);
  });

  it('may be empty', async () => {
    await upload('/posts', 'empty.txt', '');
    const { status, body } = await browser.get('/posts/1/files/cover');
    assert.deepEqual([status, body, (await Post.find(1)).cover.name], [200, '', 'empty.txt']);
  });

  it('come in parts, and not again to a client that has them', async () => {
    await upload('/posts', 'a', '0123456789');
    const get = async (headers) => {
      const page = await browser.request({ url: '/posts/1/files/cover', headers });
      return [page.status, page.headers['content-range'], page.status === 416 ? '' : page.body];
    };
    const { etag } = (await browser.get('/posts/1/files/cover')).headers;
    for (const [headers, answer] of [
      [{ range: 'bytes=2-4' }, [206, 'bytes 2-4/10', '234']],
      [{ range: 'bytes=8-' }, [206, 'bytes 8-9/10', '89']],
      [{ range: 'bytes=-3', 'if-range': etag }, [206, 'bytes 7-9/10', '789']],
      [{ range: 'bytes=9-99' }, [206, 'bytes 9-9/10', '9']],
      [{ range: 'bytes=10-' }, [416, 'bytes */10', '']],
      [{ range: 'bytes=0-1,4-5' }, [200, undefined, '0123456789']],
      [{ range: 'bytes=2-4', 'if-range': '"older"' }, [200, undefined, '0123456789']],
      [{ 'if-none-match': `"other", W/${etag}` }, [304, undefined, '']],
    ])
      assert.deepEqual(await get(headers), answer, JSON.stringify(headers));
    await upload('/posts/1', 'a', 'new');
    assert.deepEqual(await get({ 'if-none-match': etag }), [200, undefined, 'new']);
  });

  it('are not opened for a HEAD', async () => {
    await upload('/posts', 'a', '0123456789');
    app.remove('tmp/test-uploads');
    const { status, headers } = await browser.request({
      method: 'HEAD',
      url: '/posts/1/files/cover',
    });
    assert.deepEqual([status, Number(headers['content-length'])], [200, 10]);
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
