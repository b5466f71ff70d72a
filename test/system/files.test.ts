import assert from 'node:assert/strict';
import { claiming, picture } from '../support/albums.ts';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { startServer } from '../support/server.ts';
import { startSwift } from '../support/swift.ts';

describe('an app with several files in one field', () => {
  let [app, postgresql, swift, browser, env, png] = [];
  const servers = [];
  const serve = async (more) => {
    const server = await startServer(app, { ...env, ...more });
    servers.push(server);
    return server;
  };
  function send(method, url, files) {
    const body = new FormData();
    body.append('title', 'Sent');
    for (const [field, name] of files) body.append(field, new File([png], name));
    return fetch(url, { method, body, headers: { accept: 'application/json' } });
  }

  before(async () => {
    app = await newApp(
      'scaffold Album title:string! photos:attachments cover:attachment --csv',
      'scaffold Claim papers:attachments!',
      'eject albums',
      'api',
      'scaffold Album --api',
      'sample-data',
    );
    app.linkPackages();
    [postgresql, swift, browser] = [await startPostgresql(), await startSwift(), await launch()];
    env = { DATABASE_URL: postgresql.url('postgres'), STORAGE_URL: swift.url() };
    app.script('db:migrate', [], env);
    png = await picture(900, 600).png().toBuffer();
    await serve();
  });
  after(async () => {
    await browser?.close();
    for (const server of [...servers, swift, postgresql]) await server?.stop();
  });

  it('passes its own checks', () => {
    assertHealthy(app);
    assert.match(app.script('db:check', [], env), /agree/);
  });

  it('lets a person add and remove photos, which S3 keeps', async () => {
    const file = (name, buffer = png) => ({ name, buffer, mimeType: 'image/png' });
    const ann = await visitor(browser, servers[0].url);
    await ann.open('/albums/new');
    await ann
      .field('Photos')
      .setInputFiles([
        file('beach.png'),
        file('huge.png', await claiming(20_000, 20_000)),
        file('A long name for the view from the top of the hill.png'),
        file('route.pdf', Buffer.from('%PDF-1.7')),
      ]);
    await ann.fill({ Title: 'Trip' });
    await ann.press('Create album');
    assert.match(await ann.page.innerText('.error'), /“huge.png”, which has more than/);
    await ann.press('Create album');
    await ann.open('/albums/1/edit');
    await ann.page.getByRole('checkbox', { name: 'Remove beach.png' }).check();
    await ann.field('Photos').setInputFiles(file('hotel.png'));
    await ann.press('Update album');
    const phone = await visitor(browser, servers[0].url, SCREENS.phone);
    await phone.open('/albums/1');
    await phone.page.waitForFunction(
      "[...document.images].map((image) => image.naturalWidth).join() === '480,480'",
    );
    assert.equal((await swift.keys()).length, 5);
    const csv = await (await fetch(`${servers[0].url}/albums.csv`)).text();
    assert.match(csv, /hill\.png"",""route\.pdf"",""hotel\.png""\]"/);
    await fetch(`${servers[0].url}/albums/1.json`, { method: 'DELETE' });
    assert.deepEqual(await swift.keys(), []);
  });

  it('loses no file when two instances take uploads at once', async () => {
    const urls = [servers[0].url, (await serve()).url];
    const { id } = await (await send('POST', `${urls[0]}/api/albums`, [])).json();
    const names = [...'abcdefgh'];
    await Promise.all(
      names.map((name, at) =>
        send('PATCH', `${urls[at % 2]}/api/albums/${id}`, [['photos', name]]),
      ),
    );
    const { photos } = await (await fetch(`${urls[0]}/api/albums/${id}`)).json();
    assert.deepEqual(photos.map(({ name }) => name).sort(), names);
    assert.equal((await swift.keys()).length, 16);

    const { schemas } = (await (await fetch(`${urls[0]}/api/openapi.json`)).json()).components;
    assert.deepEqual(schemas.Album.properties.photos.items.required, Object.keys(photos[0]));
    assert.equal(schemas.AlbumUpdateForm.properties.photos.items.format, 'binary');
  });

  it('says what is missing without sharp, which a single attachment does not need', async () => {
    const hook = `export const resolve = (name, context, next) => next(name === 'sharp' ? 'not-installed' : name, context);`;
    app.write('tmp/hook.mjs', hook);
    app.write(
      'tmp/no-sharp.mjs',
      "(await import('node:module')).register('./hook.mjs', import.meta.url);",
    );
    const server = await serve({ NODE_OPTIONS: '--import ./tmp/no-sharp.mjs' });
    assert.equal((await send('POST', `${server.url}/albums`, [['cover', 'a.png']])).status, 201);
    assert.equal((await send('POST', `${server.url}/albums`, [['photos', 'a.png']])).status, 500);
    await server.stop();
    assert.match(server.log, /Thumbnails need the package sharp/);
  });

  it('makes sample files, which a reset deletes', () => {
    app.script('db:migrate');
    app.script('db:sample', ['3']);
    assert.ok(app.list('storage/uploads').length >= 3);
    app.script('db:reset');
    assert.deepEqual(app.list('storage/uploads'), []);
  });
});
