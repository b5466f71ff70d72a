import assert from 'node:assert/strict';
import sharp from 'sharp';
import {
  attachment,
  attachments,
  model,
  routes,
  scaffold,
  string,
  transaction,
  UploadedFile,
  unrestricted,
} from '#railsish';
import { saveAll } from '#railsish/extend';
import { assertIncludes, Browser } from '#railsish/testing';
import { settings } from '../../../runtime/src/kernel/settings.ts';
import { claiming, picture, text } from '../../support/albums.ts';
import { PageForm, useMigrated } from '../../support/forms.ts';
import { Project } from '../../support/project.ts';
import { HeaderLogin, step, useTables } from '../../support/runtime.ts';

describe('several files in one field', () => {
  useTables({
    albums: (t) => {
      t.string('title');
      t.attachments('photos');
      t.attachment('cover');
    },
  });
  useMigrated();
  let [app, browser, Album] = [];
  function define(photos = {}, cover = {}, rules = () => {}) {
    const fields = {
      title: string({ required: true }),
      photos: attachments(photos),
      cover: attachment(cover),
    };
    Album = class Album extends model('albums', fields) {};
    rules(Album);
    browser = new Browser(routes((r) => r.resources('/albums', scaffold(HeaderLogin, Album))));
  }
  beforeEach(() => {
    app = new Project();
    settings.root = app.root;
    define();
  });

  const count = (folder = 'tmp/test-uploads') => (app.has(folder) ? app.list(folder).length : 0);
  const names = async () => (await Album.find(1)).photos.map(({ name }) => name).join(' ');
  const create = (...files) => Album.create({ title: 'Trip', photos: files.map(text) });
  const post = (photos, more) =>
    browser.json('POST', '/albums', { title: 'Trip', photos, ...more });
  const edit = () => PageForm.open(browser, '/albums/1/edit', 'action="/albums/1"');
  const fresh = () => PageForm.open(browser, '/albums/new');
  const bytesOf = async (file) => Buffer.concat(await (await file.open()).toArray());
  const boxes = (form, prefix) => form.controls.filter(({ name }) => name.startsWith(prefix));
  function choose(form, ...files) {
    for (const name of files)
      form.controls.push({ name: 'photos', type: 'file', value: new File([name], name) });
    return form;
  }
  function remove(form, name) {
    form.controls.find((each) => each['aria-label'] === `Remove ${name}`).checked = true;
    return form;
  }

  describe('on a form', () => {
    it('are added in order, and removed one by one', async () => {
      await choose((await fresh()).set({ title: 'Trip' }), 'c', 'a', 'b').saves();
      await choose(remove(await edit(), 'a'), 'd').saves();
      await (await edit()).set({ title: 'Tour' }).saves();
      assert.deepEqual([await names(), count(), count('tmp/uploads')], ['c b d', 3, 0]);
      const links = [...(await browser.get('/albums/1')).body.matchAll(/href="([^"]*file=.*?)"/g)];
      const bodies = await Promise.all(links.map(async ([, to]) => (await browser.get(to)).body));
      assert.deepEqual(bodies, ['c', 'b', 'd']);
      assert.match((await browser.get('/albums')).text, /3 files/);
    });

    it('survive failed validations, with what was to be removed', async () => {
      await create('old', 'stays');
      let form = choose(remove((await edit()).set({ title: '' }), 'old'), 'a', 'b');
      form = await choose(await form.comesBack(422), 'c').comesBack(422);
      assert.equal(await names(), 'old stays');
      boxes(form, '_kept_')[1].checked = false;
      await choose(form.set({ title: 'Trip' }), 'd').saves();
      // The copy of the file that was unticked waits until it expires.
      assert.deepEqual([await names(), count(), count('tmp/uploads')], ['stays a c d', 5, 0]);
    });

    it('say when a waiting file is gone, and keep the others', async () => {
      let form = await choose(await fresh(), 'a', 'b').comesBack(422);
      const key = app
        .list('tmp/test-uploads')
        .find((k) => app.read(`tmp/test-uploads/${k}`) === 'a');
      app.remove(`tmp/test-uploads/${key}`);
      form = await form.set({ title: 'Trip' }).comesBack(422);
      assert.match(form.page.text, /Photos had a file that is no longer kept/);
      await form.saves();
      assert.equal(await names(), 'b');
    });

    for (const added of [['c'], ['c', 'd']])
      it(`come back with a draft after the session has ended, with ${added}`, async () => {
        class Albums extends scaffold(HeaderLogin, Album) {}
        Albums.before((controller) => !controller.currentUser && controller.redirect('/login'));
        browser = new Browser(routes((r) => r.resources('/albums', Albums)));
        browser.headers['x-user'] = '1';
        await create('old', 'a');
        const form = await choose((await edit()).set({ title: '' }), 'b').comesBack(422);
        delete browser.headers['x-user'];
        const page = await choose(remove(form.set({ title: 'Trip' }), 'old'), ...added).send();
        browser.headers['x-user'] = '1';
        const [, way] = /href="([^"]*_draft=[^"]+)"/.exec(page.body);
        await (await PageForm.open(browser, way, 'action="/albums/1"')).saves();
        assert.deepEqual([await names(), count()], [`a b ${added.join(' ')}`, 2 + added.length]);
      });

    it('keep the good files when one is refused, and name the limits', async () => {
      define({ types: ['txt'], maxSize: 8, maxFiles: 2 });
      let form = (await fresh()).set({ title: 'Trip' });
      assert.match(form.page.text, /TXT\. Up to 8 bytes each\. At most 2 files\./);
      assert.equal(form.control('photos').accept, '.txt');
      form = await choose(form, 'a.txt', '<b>.exe', 'too-long.txt', 'b.TXT').comesBack(422);
      assert.match(
        form.page.text,
        /Photos cannot take “<b>.exe”, which is not of the type TXT, or “too-long.txt”, which is larger than 8 bytes/,
      );
      form = await choose(form, 'c.txt').comesBack(422);
      assert.match(form.page.text, /Photos can have at most 2 files, not 3/);
      boxes(form, '_kept_')[0].checked = false;
      await form.saves();
      assert.equal(await names(), 'b.TXT c.txt');
    });

    it('take a hundred at once, and give a message for more', async () => {
      const many = Array.from({ length: 101 }, (_, index) => text(`f${index}`));
      assert.deepEqual((await post(many)).json.errors, {
        photos: ['can have at most 100 files, not 101'],
      });
      assert.equal((await post(many.slice(1))).json.photos.length, 100);
    }).timeout(20_000);

    it('merge the changes of two editors', async () => {
      await create('a', 'b', 'c');
      const [ann, bob] = [await edit(), await edit()];
      await choose(remove(ann, 'a'), 'ann').saves();
      await choose(remove(remove(bob, 'a'), 'b'), 'bob').saves();
      assert.deepEqual([await names(), count()], ['c ann bob', 3]);
    });

    it('are not lost to a conflict in another field', async () => {
      await create('a');
      const [ann, bob] = [await edit(), await edit()];
      await choose(ann.set({ title: 'Ann' }), 'ann').saves();
      await (await choose(bob.set({ title: 'Bob' }), 'bob').comesBack(409)).saves();
      assert.deepEqual([await names(), count()], ['a ann bob', 3]);
    });

    it('all arrive when forms and API clients save at the same moment', async () => {
      await create('a');
      const forms = [await edit(), await edit(), await edit()];
      await Promise.all([
        ...forms.map((form, index) => choose(form, `form${index}`).saves()),
        ...[0, 1, 2].map((n) => browser.json('PATCH', '/albums/1', { photos: [text(`api${n}`)] })),
      ]);
      assert.deepEqual(
        [(await names()).split(' ').sort().join(' '), count()],
        ['a api0 api1 api2 form0 form1 form2', 7],
      );
    });
  });

  describe('in JSON', () => {
    it('are reordered and removed by id, and stay if sent back or left out', async () => {
      const { json } = await post(['a', 'b', 'c'].map(text));
      const [a, b, c] = json.photos;
      const content_type = 'application/octet-stream';
      assert.deepEqual(a, { id: a.id, name: 'a', size: 9, content_type, has_thumbnail: false });
      const after = async (body) => {
        assert.equal((await browser.json('PATCH', '/albums/1', body)).status, 200);
        return [await names(), count()];
      };
      assert.deepEqual(await after(json), ['a b c', 3]);
      assert.deepEqual(await after({ title: 'Tour' }), ['a b c', 3]);
      assert.deepEqual(await after({ photos: [{ id: c.id }, a] }), ['c a', 2]);
      assert.deepEqual(await after({ _remove_photos: [c.id, b.id] }), ['a', 1]);
      assert.deepEqual(await after({ photos: null }), ['', 0]);
      assert.deepEqual((await browser.get('/albums/1.json')).json.photos, []);
    });

    it("refuse what is not one of the record's files", async () => {
      const [[own], [other]] = [(await create('a')).photos, (await create('b')).photos];
      const stored = { name: 'b', size: 1, key: other.key };
      for (const photos of [[{ id: other.id }], [stored], [own, own], ['a'], [null], {}, 'a', 1]) {
        const { status, json } = await browser.json('PATCH', '/albums/1', { photos });
        assert.deepEqual([status, Object.keys(json.errors)], [422, ['photos']]);
      }
      assert.match((await browser.post('/albums/1', { photos: 'a.txt' })).text, /as multipart/);
      for (const query of ['', `?file=${other.id}`, `?file=${own.id}&thumbnail=1`])
        assert.equal((await browser.get(`/albums/1/files/photos${query}`)).status, 404);
      assert.deepEqual([await names(), count()], ['a', 2]);
    });
  });

  describe('in code', () => {
    it('neither drop nor bring back what changed since the record was read', async () => {
      await create('a', 'b');
      const [one, two] = [await Album.find(1), await Album.find(1)];
      await one.update({ photos: [one.photos[1], text('one')] });
      await two.update({ photos: [...two.photos, text('two')] });
      assert.deepEqual([await names(), count()], ['b one two', 3]);
    });

    it('hold the limits against a save that came first', async () => {
      define({ maxFiles: 3, required: true });
      await create('a', 'b');
      const [one, two, three] = [await Album.find(1), await Album.find(1), await Album.find(1)];
      await one.update({ photos: [one.photos[0]] });
      assert.equal(await two.assign({ photos: [two.photos[1]] }).save(), false);
      assert.deepEqual(two.errors.on('photos'), ["can't be blank"]);
      await one.update({ photos: [...one.photos, text('c'), text('d')] });
      assert.equal(await three.assign({ photos: [...three.photos, text('e')] }).save(), false);
      assert.deepEqual(three.errors.on('photos'), ['can have at most 3 files, not 4']);
      assert.deepEqual([await names(), count()], ['a c d', 3]);
      assert.equal((await saveAll([1, 2].map(() => Album.build({ title: 'None' })))).size, 2);
    });

    it('may still be removed after the limits were tightened', async () => {
      await create('a', 'b', 'c');
      define({ maxFiles: 1, types: ['pdf'] });
      await remove(await edit(), 'b').saves();
      assert.equal(await names(), 'a c');
    });

    it('are not shared between records', async () => {
      const { photos } = await create('a');
      await assert.rejects(Album.create({ title: 'Copy', photos }), /neither a new upload/);
    });

    it('are put back by a rollback, and go with their record', async () => {
      const album = await create('a', 'b');
      const image = UploadedFile.of('c.png', await picture().png().toBuffer());
      const undone = transaction(async () => {
        await album.update({ photos: [album.photos[0], image] });
        throw new Error('no');
      });
      await assert.rejects(undone, /no/);
      assert.deepEqual([await names(), count()], ['a b', 2]);
      assert.equal(await album.save(), true);
      assert.deepEqual([await names(), count()], ['a c.png', 3]);
      assertIncludes(album, { photos: [image] });
      assert.throws(() => assertIncludes(album, { photos: [text('a')] }));
      await album.destroy();
      assert.equal(count(), 0);
    });

    it('are stored when a callback assigns them', async () => {
      define({}, {}, (it) => it.beforeSave((album) => album.assign({ photos: [text('late')] })));
      const album = await create('a');
      assert.equal(String(await bytesOf(album.photos[0])), 'This is late');
      assert.equal(count(), 1);
    });

    it('can take the place of a single attachment, but not the other way round', async () => {
      await Album.create({ title: 'Trip', cover: text('c'), photos: [text('a'), text('b')] });
      await step((schema) => schema.changeColumn('albums', (t) => t.attachments('cover')));
      const Changed = class extends model('albums', { cover: attachments() }) {};
      assert.equal(String(await bytesOf((await Changed.find(1)).cover[0])), 'This is c');
      const back = step((schema) => schema.changeColumn('albums', (t) => t.attachment('photos')));
      await assert.rejects(back, /photos/);
    });

    it('refuse options that make no sense', () => {
      for (const [options, message] of [
        [{ types: ['image/png'] }, /list of endings/],
        [{ types: 'pdf' }, /list of endings/],
        [{ maxSize: '5 MB' }, /maxSize must be a whole number/],
        [{ maxFiles: 501 }, /at most 500/],
        [{ thumbnails: false, maxPixels: 5 }, /needs thumbnails/],
        [{ maxCount: 3 }, /maxCount/],
      ])
        assert.throws(() => attachments(options), message);
    });
  });

  describe('as images', () => {
    const problem = async (name, bytes) =>
      (await post([UploadedFile.of(name, bytes)])).json.errors?.photos.join();

    it('get one small, upright thumbnail without metadata', async () => {
      const photo = await picture(1200, 600)
        .withMetadata({ orientation: 6 })
        .withExifMerge({ IFD0: { Copyright: 'Private' } })
        .jpeg()
        .toBuffer();
      const [{ id }] = (await post([UploadedFile.of('a.jpg', photo)])).json.photos;
      const [file] = (await Album.find(1)).photos;
      const small = await bytesOf(file.thumbnail);
      const { width, height, exif, icc, xmp } = await sharp(small).metadata();
      assert.deepEqual([width, height, exif ?? icc ?? xmp], [240, 480, undefined]);
      const [red, , blue] = await sharp(small)
        .extract({ left: 230, top: 5, width: 1, height: 1 })
        .raw()
        .toBuffer();
      assert.ok(red > 200 && blue < 50, 'what was on the left is at the top');
      assert.deepEqual(await bytesOf(file), photo);

      const path = `/albums/1/files/photos?file=${id}&thumbnail=1`;
      for (const page of ['/albums', '/albums/1', '/albums/1/edit'])
        assert.ok((await browser.get(page)).body.includes(`src="${path.replace('&', '&amp;')}"`));
      for (const { headers } of await Promise.all([1, 2, 3].map(() => browser.get(path))))
        assert.deepEqual(
          [headers['content-type'], +headers['content-length']],
          ['image/webp', small.length],
        );
      assert.equal(count(), 2);
    });

    it('may have any of the five formats, and any shape', async () => {
      const files = [UploadedFile.of('line.png', await picture(5000, 1).png().toBuffer())];
      for (const format of ['png', 'jpeg', 'gif', 'webp', 'avif'])
        files.push(UploadedFile.of(`a.${format}`, await picture().toFormat(format).toBuffer()));
      const { photos } = (await post(files)).json;
      assert.deepEqual(
        photos.map((each) => each.has_thumbnail),
        Array(6).fill(true),
      );
    }).timeout(20_000);

    it('are refused by their header for too many pixels, and when damaged', async () => {
      assert.match(
        await problem('a.png', await claiming(9000, 9000)),
        /more than 64,000,000 pixels/,
      );
      assert.match(await problem('a.png', await claiming(50_000, 50_000)), /more than 64,000,000/);
      for (const format of ['png', 'jpeg', 'webp']) {
        const whole = await picture(900, 900).toFormat(format).toBuffer();
        for (const length of [14, whole.length >> 1])
          assert.match(await problem('a', whole.subarray(0, length)), /is a damaged image/);
      }
      assert.equal(count(), 0);
    });

    it('are never rendered from SVG, whatever its first bytes', async () => {
      const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';
      const files = [svg, `<!--ftypavif-->${svg}`].map((each) => UploadedFile.of('a.png', each));
      const { photos } = (await post(files)).json;
      assert.deepEqual(
        photos.map((each) => each.has_thumbnail),
        [false, false],
      );
      for (const start of ['GIF89a', 'RIFF0000WEBP'])
        assert.match(await problem('a.png', start + svg), /damaged/);
    });

    it('are judged by content and by name', async () => {
      define({ types: ['image', 'pdf', 'docx'] });
      const png = await picture().png().toBuffer();
      const [pdf, zip] = ['%PDF-1.7', 'PK\x03\x04'];
      for (const [name, bytes] of [
        ['a.JPG', png],
        ['a', png],
        ['a.pdf', pdf],
        ['a.docx', zip],
      ])
        assert.equal(await problem(name, bytes), undefined, name);
      for (const [name, bytes] of [
        ['a.png', 'text'],
        ['a.html', png],
        ['a.pdf', ''],
        ['a.zip', zip],
        ['a.docx', pdf],
      ])
        assert.match(await problem(name, bytes), /is not of the type PNG, .* PDF or DOCX/, name);
    });

    it('are as private as their record and their field', async () => {
      define({}, {}, (it) => {
        it.letSee(({ id }) => id !== 3);
        it.letRead('photos', { if: (_album, user) => user?.id !== 2 });
      });
      const photos = [UploadedFile.of('a.png', await picture().png().toBuffer())];
      const id = await unrestricted(
        async () => (await Album.create({ title: 'T', photos })).photos[0].id,
      );
      for (const query of ['', '&thumbnail=1']) {
        const url = `/albums/1/files/photos?file=${id}${query}`;
        const as = (user) =>
          browser.request({ url, headers: { 'x-user': user, accept: 'application/json' } });
        const [reader, other, stranger] = [await as('1'), await as('2'), await as('3')];
        assert.deepEqual([reader.status, other.status, stranger.status], [200, 403, 404]);
        assert.equal(reader.headers['cache-control'], 'no-store');
      }
    });
  });

  it('share their limits and thumbnails with a single attachment that asks', async () => {
    define({}, { types: ['image'], maxSize: 1000, thumbnails: true });
    let form = (await fresh()).set({ title: 'Trip', cover: new File(['text'], 'a.png') });
    form = await form.comesBack(422);
    assert.match(form.page.text, /Cover cannot take “a.png”, which is not of the type/);
    assert.deepEqual(boxes(form, '_kept_'), []);
    await form.set({ cover: new File([await picture().png().toBuffer()], 'a.png') }).saves();
    assert.match((await browser.get('/albums/1')).body, /src="[^"]*cover\?thumbnail=1"/);
    await browser.post('/albums/1', { _remove_cover: '1' });
    assert.equal(count(), 0);
  });
});
