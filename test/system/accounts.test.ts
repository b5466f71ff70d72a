import assert from 'node:assert/strict';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { savedLink } from '../support/mail.ts';
import { newApp, Project } from '../support/project.ts';
import { eventually, startServer } from '../support/server.ts';

const PASSWORD = 'a long password';

describe('accounts and authors in a browser', () => {
  let [app, server, browser, ann] = [new Project()];
  const person = (screen) => visitor(browser, server.url, screen);
  async function signUp(who, login, email = `${login}@example.com`) {
    await who.page.goto('/user/signup');
    await who.fill({
      Login: login,
      Email: email,
      Password: PASSWORD,
      'Password confirmation': PASSWORD,
    });
    await who.press('Sign up');
  }

  before(async () => {
    app = await newApp(
      'model-security',
      'scaffold Post title:iuniq --access=author --csv --bulk',
      'scaffold Post --api --skip-install',
      'scaffold Comment body --parent=Post --access=author',
      'scaffold Section body --parent=Post',
      'eject comments',
    );
    app.linkPackages().script('db:migrate');
    server = await startServer(app, { TIME_ZONE: 'Europe/Berlin' });
    browser = await launch();
    ann = await person();
    await signUp(ann, 'ann');
  });
  after(async () => {
    await browser?.close();
    await server?.stop();
  });

  it("passes the generated tests of an author's records", () => {
    const output = app.script('test', ['post', 'comment', 'section']);
    assert.equal(output.match(/✔ lets a stranger read/g)?.length, 4);
  });

  it('lets a mistyped email be corrected, and changed later on the account page', async () => {
    const bo = await person(SCREENS.phone);
    await signUp(bo, 'bo', 'bo@exmaple.com');
    await bo.sees(/bo@exmaple\.com/);
    await savedLink(app);
    await bo.press('Mistyped your email at sign-up? Correct it');
    await bo.fill({ Login: 'bo', Password: PASSWORD, Email: 'bo@example.com' });
    await bo.press('Send me a new link');
    await bo.page.goto(await savedLink(app));
    await bo.fill({ Login: 'bo', Password: PASSWORD });
    await bo.press('Log in');

    await bo.press('Your account');
    await bo.fill({ Email: 'new@example.com', 'Current password': PASSWORD });
    await bo.press('Change email');
    await bo.sees(/on its way to new@example\.com.*bo@example\.com/s);
    await eventually(
      () => app.list('tmp/mail').filter((name) => app.read(`tmp/mail/${name}`)).length === 2,
    );
    app.remove('tmp/mail');
  });

  it('lets an administrator block an account that waits', async () => {
    const cy = await person();
    await signUp(cy, 'cy');
    const link = await savedLink(app);
    await ann.open('/user/list');
    await ann.sees(/cy@example\.com\s+No\s+Waiting/);
    await ann.press('Edit');
    await ann.field('Activated').selectOption('block');
    await ann.press('Update user');
    await ann.sees(/cy@example\.com\s+No\s+Blocked/);

    await cy.page.goto(link);
    await cy.sees(/link has expired/);
  });

  it("reads a token's expiry in the zone that it names, and makes no other at a reload", async () => {
    await ann.open('/user/tokens');
    await ann.sees(/In Europe\/Berlin/);
    await ann.fill({ Name: 'Laptop', 'Expires at': '2099-01-02T03:04' });
    await ann.press('Create token');
    await ann.page.reload();
    await ann.open('/user/tokens');

    const expiries = ann.page.locator('time[datetime="2099-01-02T02:04:00.000Z"]');
    assert.equal(await expiries.count(), 1);
  });

  it("shows a visitor an author's post with her login, and no more", async () => {
    await ann.page.goto('/posts/new');
    await ann.fill({ Title: ' Hello ' });
    await ann.press('Create post');
    const stranger = await person(SCREENS.phone);
    for (const path of ['/posts', '/posts/1']) {
      await stranger.open(path);
      await stranger.sees(/Hello\s.*\bann\b/s);
      await stranger.misses(/ann@example|\/edit|\/destroy|\/new/);
    }
    assert.equal((await (await fetch(`${server.url}/api/posts/1`)).json()).title, 'Hello');
    assert.doesNotMatch(await (await fetch(`${server.url}/posts.csv`)).text(), /@/);
  });
});
