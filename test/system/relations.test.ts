import assert from 'node:assert/strict';
import { DatabaseSync } from '@photostructure/sqlite';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { newApp, Project } from '../support/project.ts';
import { startServer } from '../support/server.ts';

async function tour(user, name) {
  await user.open('/authors/new');
  await user.fill({ Name: name });
  await user.press('Create author');
  await user.press('Show');
  await user.press('New post');
  await user.fill({ Title: `By ${name}` });
  for (const tag of ['Tag 2', 'Tag 99999']) {
    await user.field('Add to Tags').fill(tag);
    await user.page.getByRole('option', { name: tag, exact: true }).click();
  }
  await user.press('Create post');
  await user.sees(
    new RegExp(
      `Post was successfully created[^]*All posts \\(1\\)[^]*By ${name}\\s[^]*Tag 2, Tag 99999`,
    ),
  );

  await user.press('Show');
  await user.press('New comment');
  await user.fill({ Body: 'Nice' });
  await user.press('Create comment');
  await user.sees(
    /Comment was successfully created[\s\S]*Tag 99999[\s\S]*All comments \(1\)[\s\S]*Nice/,
  );
  await user.open(`${new URL(user.page.url()).pathname}/edit`);
  await user.field('Tag 2').uncheck();
  await user.press('Update post');
  await user.misses(/Tag 2</);
  await user.press('Tag 99999');
  await user.sees(new RegExp(`By ${name}`));
}

describe('an app whose models refer to each other', () => {
  let app = new Project();

  async function tourOn(screens) {
    const [server, browser] = [await startServer(app), await launch()];
    try {
      for (const [name, screen] of Object.entries(screens)) {
        const user = await visitor(browser, server.url, screen);
        await tour(user, name);
      }
    } finally {
      await browser.close();
      await server.stop();
    }
  }

  before(async () => {
    app = await newApp(
      'basic-auth User',
      'scaffold Author name:string! mentor:references{Author} idols:many{Author}',
      'scaffold Tag name:string!',
      'scaffold Post title:string! author:references! tags:many',
      'scaffold Comment body:text! --parent=Post',
      'scaffold Profile bio user:references:uniq',
      'scaffold Team name',
      'migration AddMembersToTeams members:many{User}',
    );
    app.linkPackages().script('db:migrate');
    const database = new DatabaseSync(app.path('storage/development.sqlite3'));
    database.exec(`with recursive n(i) as (select 1 union all select i + 1 from n where i < 100000)
      insert into tags (name, created_at, updated_at)
      select 'Tag ' || i, '2026-01-01T09:30:00.000Z', '2026-01-01T09:30:00.000Z' from n`);
    database.close();
  });

  it('passes its own checks', () => {
    assertHealthy(app);
    assert.match(app.script('db:check'), /agree/);
  });

  it('links records and shows children in Chromium, with 100,000 to choose from', () =>
    tourOn(SCREENS));

  it('does the same once ejected', async () => {
    await app.generate(
      ...['authors', 'tags', 'posts', 'comments', 'teams'].map((name) => `eject ${name}`),
    );
    assertHealthy(app);
    await tourOn({ ejected: SCREENS.desktop });
  });
});
