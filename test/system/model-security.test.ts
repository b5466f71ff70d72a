import assert from 'node:assert/strict';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { savedLink } from '../support/mail.ts';
import { newApp } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

const PASSWORD = 'a long password';

async function signUp(person, login) {
  await person.open('/user/signup');
  await person.fill({
    Login: login,
    Email: `${login}@example.com`,
    Password: PASSWORD,
    'Password confirmation': PASSWORD,
  });
  await person.press('Sign up');
}

describe('an app with model-security', () => {
  it('passes its own checks, and does what its tutorial says', async () => {
    const app = (await newApp('model-security')).linkPackages();
    assertHealthy(app);
    const tutorial = app.read('docs/model_security.md');
    const [notes, teams, tasks] = tutorial.match(/(?<=yo railsish:).*/g);
    const [note, team] = tutorial.match(/(?<=```ts\n).*?(?=```)/gs);
    await app.generate(notes, teams);
    app.write('app/models/note.ts', note);
    app.edit('app/models/team.ts', (text) =>
      text
        .replace(/\{\}\n$/, team)
        .replace('{ manyToMany', '{ currentUser, unrestricted, manyToMany'),
    );
    await app.generate(tasks);
    app.script('db:migrate');
    app.script('typecheck');
    app.script('test', ['user']);
    app.script('test', ['task']);

    const [server, browser] = [await startServer(app), await launch()];
    try {
      const [administrator, user, stranger] = await Promise.all(
        [SCREENS.desktop, SCREENS.phone, SCREENS.desktop].map((screen) =>
          visitor(browser, server.url, screen),
        ),
      );
      await signUp(administrator, 'ann');
      await signUp(user, 'bo');
      await user.open(await savedLink(app));
      await user.open('/user/list');
      await user.fill({ Login: 'bo', Password: PASSWORD });
      await user.press('Log in');
      await user.sees(/bo@example\.com/);
      await user.misses(/ann@example\.com/);
      await user.press('Edit');
      await user.press('Update user');
      assert.equal(user.page.url(), `${server.url}/user/list#row-2`);

      await user.press('Notes');
      await user.press('New note');
      await user.fill({ Title: 'Plans', Body: 'Elope' });
      await user.press('Create note');

      await stranger.open('/notes');
      await stranger.sees(/Plans\s+bo/);
      await stranger.misses(/Elope|New note|>Edit</);
      await stranger.open('/notes?term=elope');
      await stranger.sees(/Nothing matches/);
      assert.deepEqual(
        Object.keys((await (await fetch(`${server.url}/notes.json`)).json()).records[0]),
        ['id', 'title', 'author_id'],
      );

      await user.press('Show');
      await user.misses(/Destroy/);
      await user.press('Edit');
      await user.sees(/Author\s+bo/);

      await administrator.press('Users');
      await administrator.sees(/bo@example\.com\s+No\s+Yes/);
      await administrator.press('Configure');
      await administrator.open('/notes/1');
      await administrator.sees(/Elope/);
      await administrator.press('Destroy');
      await administrator.press('Yes, destroy it');
      await administrator.sees(/successfully destroyed/);

      await user.press('Teams');
      await user.press('New team');
      await user.fill({ Name: 'Crew' });
      await user.press('Create team');
      await user.press('Show');
      await user.press('New task');
      await user.fill({ Title: 'Hoist' });
      await user.press('Create task');
      await administrator.press('Teams');
      await administrator.sees(/nothing here yet/);
      assert.equal(await administrator.open('/teams/1/tasks'), 404);
      await user.open('/teams/1/edit');
      await user.field('ann').check();
      await user.press('Update team');
      await administrator.open('/teams/1');
      await administrator.sees(/Crew[\s\S]*Hoist/);
      await stranger.open('/');
      await stranger.misses(/Teams/);
    } finally {
      await browser.close();
      await server.stop();
    }
  });

  it('builds on an edited basic-auth of another name, and keeps its accounts', async () => {
    const app = (
      await newApp('basic-auth Account', 'migration AddNicknameToAccounts nickname')
    ).linkPackages();
    app.edit('app/controllers/account_controller.ts', (text) =>
      text.replace('You have logged in.', 'Hello again.'),
    );
    app.script('db:migrate');
    const signup = (server, login) =>
      postJson(`${server.url}/account/signup`, {
        login,
        email: `${login}@example.com`,
        password: PASSWORD,
        password_confirmation: PASSWORD,
      });
    const earlier = await startServer(app);
    await signup(earlier, 'old').finally(earlier.stop);

    await app.generate('model-security');
    app.script('db:migrate');
    assertHealthy(app);
    assert.match(app.read('app/controllers/account_controller.ts'), /Hello again/);
    const server = await startServer(app);
    try {
      const list = async () =>
        (
          await (
            await fetch(`${server.url}/account/list.json`, {
              headers: { authorization: `Basic ${btoa(`old:${PASSWORD}`)}` },
            })
          ).json()
        ).records;
      assert.equal((await signup(server, 'new')).status, 202);
      assert.deepEqual((await list()).map(Object.keys), [
        ['id', 'login', 'email', 'nickname'],
        ['id', 'login'],
      ]);
      app.script('task', ['make_admin', 'old']);
      assert.deepEqual(
        (await list()).map(({ admin, activated }) => [admin, activated]),
        [
          [true, true],
          [false, false],
        ],
      );
    } finally {
      await server.stop();
    }
  });
});
