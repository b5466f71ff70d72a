import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { newApp, Project } from '../support/project.ts';
import { startServer, uploadAndDownload } from '../support/server.ts';

const PIXEL = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64');

async function tour(user, name) {
  const goTo = async (link) => {
    const menu = user.page.getByText('Menu');
    if (await menu.isVisible()) await menu.click();
    await user.press(link);
  };
  await user.open('/');
  await goTo('Authors');
  await user.press('New author');
  await user.fill({ Name: name });
  await user.press('Create author');
  await user.sees(/Author was successfully created/);

  await goTo('Posts');
  await user.press('New post');
  await user.fill({
    Body: 'One\nTwo',
    Price: '1,234',
    'Published at': '2026-03-29T02:30',
    Day: '2026-12-21',
    Clock: '09:30',
    Data: '{ "a": 1 }',
  });
  await user.press('Create post');
  await user.sees(/Title can't be blank[\s\S]*Price must be written without separators/);
  assert.equal(await user.field('Price').inputValue(), '1,234');
  await user.fill({ Title: `By ${name}`, Price: ' 12.5 ' });
  await user.field('Published').check();
  await user.field('Status').selectOption('Live');
  await user.field('Author').selectOption({ label: name });
  await user
    .field('Cover')
    .setInputFiles({ name: 'été.gif', mimeType: 'image/gif', buffer: PIXEL });
  await user.press('Create post');

  await user.fill({ Search: name.toUpperCase() });
  await user.press('Search');
  await user.press('Title');
  await user.press('Show');
  await user.sees(/One\nTwo[\s\S]*12\.50[\s\S]*Yes[\s\S]*2026-03-29 02:30 UTC[\s\S]*été\.gif/);
  assert.equal(await user.page.locator('main img').evaluate((image) => image.naturalWidth), 1);
  await user.press('Edit');
  await user.field('Published').uncheck();
  await user.press('Update post');
  await user.sees(/successfully updated[\s\S]*Published\s+No[\s\S]*été\.gif/);

  await user.press('All comments');
  await user.press('New comment');
  await user.fill({ Body: 'Nice' });
  await user.press('Create comment');
  await user.press('Show');
  for (const outcome of [/Comment was successfully destroyed/, /Post was successfully destroyed/]) {
    await user.press('Destroy');
    await user.press('Yes, destroy it');
    await user.sees(outcome);
    if (user.page.url().endsWith('comments')) await user.press(`By ${name}`);
  }
}

describe('a scaffolded app', () => {
  let app = new Project();
  let tests = 0;

  async function tourOn(screens) {
    const [server, browser] = [await startServer(app), await launch()];
    try {
      for (const [name, screen] of Object.entries(screens))
        await tour(await visitor(browser, server.url, screen), `Émile ${name}`);
    } finally {
      await browser.close();
      await server.stop();
    }
  }

  before(async () => {
    app = await newApp(
      'scaffold Author name:string!',
      'scaffold Post title:string! body:text price:decimal{10.2} published:boolean published_at:datetime day:date clock:time status:enum:draft:live author:references',
      'migration AddCoverToPosts cover:attachment data:json',
      'scaffold Comment body:text! --parent=Post',
      'scaffold admin/Sheep state:enum:new:all scan:attachment!',
      ...['Event name', 'Location', 'Image --skip-fixture'].map((rest) => `scaffold ${rest}`),
      'concern publishable',
      'concern audited --controller',
    );
    app.linkPackages().script('db:migrate');
  });

  it("may be named like one of the runtime's types, also when ejected", async () => {
    const names = ['Answer', 'Filter', 'Query', 'Model', 'Form'];
    const named = await newApp(
      ...names.map((name) => `scaffold ${name} title`),
      'eject answers',
      'eject filters',
      'eject queries',
      'eject models',
      'eject forms',
    );
    assertHealthy(named.linkPackages());
  });

  it('passes its own checks', () => {
    tests = assertHealthy(app);
  });

  it('works in Chromium at desktop and phone width, with no accessibility violation', () =>
    tourOn(SCREENS));

  it('gives a file of 14 bytes and one of 90 MB back byte for byte', async () => {
    const server = await startServer(app);
    try {
      for (const bytes of [Buffer.from('fourteen bytes'), randomBytes(90 * 2 ** 20)]) {
        assert.ok(bytes.equals(await uploadAndDownload(server, bytes)));
      }
    } finally {
      await server.stop();
    }
  });

  it('passes the same checks, and works the same, once ejected', async () => {
    await app.generate(
      ...['authors', 'posts', 'comments', 'admin/sheep', 'events show', 'locations'].map(
        (rest) => `eject ${rest}`,
      ),
    );
    assert.equal(assertHealthy(app), tests);
    await tourOn({ ejected: SCREENS.desktop });
  });
});
