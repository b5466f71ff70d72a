import assert from 'node:assert/strict';
import { launch, SCREENS, visitor } from '../support/chromium.ts';
import { assertHealthy } from '../support/installation.ts';
import { savedLink, savedText, startSmtp } from '../support/mail.ts';
import { newApp, Project } from '../support/project.ts';
import { eventually, postJson, startServer } from '../support/server.ts';

const twice = (password) => ({ Password: password, 'Password confirmation': password });

describe('an app with basic-auth', () => {
  let app = new Project();

  before(async () => {
    app = (
      await newApp(
        'basic-auth',
        'mailer orders receipt was-shipped',
        'scaffold Post title author:references{User}',
      )
    ).linkPackages();
    app.script('db:migrate');
  });

  it('passes its own checks, also under another name', async () => {
    assertHealthy(app);
    assertHealthy((await newApp('model User', 'basic-auth StaffPerson')).linkPackages());
  });

  it('runs every test file, also one that is imported while a test waits for the same module', async () => {
    const slow = (await newApp()).linkPackages();
    const pause = (ms) => `await new Promise((resolve) => setTimeout(resolve, ${ms}));`;
    const suite = (test) =>
      `import { describe, it } from 'node:test';\ndescribe('A', () => it('b', ${test}));`;
    slow.write('test/shared.ts', pause(1500));
    slow.write('test/unit/a_test.ts', suite("async () => { await import('../shared.ts'); }"));
    slow.write('test/unit/b_test.ts', pause(700));
    slow.write('test/unit/c_test.ts', `import '../shared.ts';\n${suite('() => {}')}`);
    assert.match(slow.script('test', ['unit']), /^ℹ suites 2\nℹ pass 2$/m);
  });

  it('keeps a nested scaffold as closed as its parent, with tests that pass', async () => {
    const shop = (
      await newApp('basic-auth', 'scaffold Shop name', 'scaffold Club name')
    ).linkPackages();
    const protect = (name, filter) =>
      shop.edit(`app/controllers/${name}_controller.ts`, (text) =>
        text.replace('{}', `{ static { this.before(${filter}); } }`),
      );
    protect('shops', 'requireLogin');
    protect('clubs', '(c) => c.head(403)');
    shop.edit(
      'app/controllers/shops_controller.ts',
      (text) => `import { requireLogin } from './concerns/authentication.ts';\n${text}`,
    );
    for (const name of ['shops', 'clubs'])
      shop.remove(`test/functional/${name}_controller_test.ts`);
    await shop.generate(
      'scaffold Item name --parent=Shop',
      'scaffold Seat name --parent=Club',
      'eject items',
    );
    assertHealthy(shop);
    assert.match(shop.script('test', ['items']), /✔ treats a stranger as its parent's page does/);
  });

  it('takes a person through the whole journey in Chromium, and logs no secret', async () => {
    app.edit(
      'app/controllers/posts_controller.ts',
      (text) =>
        `import { requireLogin } from './concerns/authentication.ts';\n${text.replace('{}', '{ static { this.before(requireLogin); } }')}`,
    );
    const [server, browser] = [await startServer(app), await launch()];
    try {
      const user = await visitor(browser, server.url, SCREENS.phone);
      const hints = () =>
        user.page
          .locator('main input[autocomplete]')
          .evaluateAll((inputs) => inputs.map((input) => input.autocomplete));
      const referers = [];
      user.page.on('request', (request) => referers.push(request.headers().referer));

      await user.open('/user/signup');
      assert.deepEqual(await hints(), ['username', 'email', 'new-password', 'new-password']);
      await user.fill({ Login: 'Ann', Email: 'Ann@Example.com ', ...twice('short') });
      await user.press('Sign up');
      await user.sees(/Password is too short/);
      await user.fill(twice('first password'));
      await user.press('Sign up');
      await user.press('Change password');
      await user.fill({ 'Old password': 'first password', ...twice('second password') });
      await user.press('Change password');
      await user.sees(/password has been changed/);
      assert.match(await savedText(app), /Your password has been changed/);
      await user.press('Log out');

      await user.misses(/>Posts</);
      await user.open('/posts');
      assert.deepEqual(await hints(), ['username', 'current-password']);
      await user.fill({ Login: 'ann@example.com', Password: 'second password' });
      await user.press('Log in');
      assert.equal(new URL(user.page.url()).pathname, '/posts');
      await user.open('/nope');
      await user.press('Log out');

      await user.open('/user/forgot_password');
      await user.fill({ Email: 'ann@example.com' });
      await user.press('Send me a link');
      const link = await savedLink(app);
      await user.open(link);
      await user.fill(twice('third password'));
      await user.press('Reset password');
      await user.sees(/Welcome, ann/);
      await user.open(link);
      await user.sees(/expired or has been used/);

      const token = new URL(link).searchParams.get('token');
      assert.ok(!referers.join().includes(token));
      assert.match(server.log, /reset_password\?token=\[filtered\]/);
      assert.doesNotMatch(server.log, new RegExp(`${token}|argon2|(first|second|third).password`));
    } finally {
      await browser.close();
      await server.stop();
    }
  });

  it('sends by SMTP in production, sets strict cookies, and outlives the mail server', async () => {
    const smtp = await startSmtp();
    const env = {
      NODE_ENV: 'production',
      DATABASE_URL: 'sqlite:storage/development.sqlite3',
      SMTP_URL: smtp.url,
      APP_URL: 'https://blog.example/',
    };
    const server = await startServer(app, env);
    try {
      const password = 'a long password';
      const signup = await postJson(`${server.url}/user/signup`, {
        login: 'bo',
        email: 'bo@example.com',
        password,
        password_confirmation: password,
      });
      assert.match(
        signup.headers.get('set-cookie'),
        /^__Host-session=[\w-]{43}; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
      );
      assert.deepEqual(Object.keys(await signup.json()), [
        'id',
        'login',
        'email',
        'created_at',
        'updated_at',
      ]);

      await postJson(`${server.url}/user/forgot_password`, { email: 'bo@example.com' });
      const mail = await smtp.next();
      assert.deepEqual([mail.to.text, mail.from.text], ['bo@example.com', 'no-reply@blog.example']);
      for (const part of [mail.text, mail.html])
        assert.match(part, /https:\/\/blog\.example\/user\/reset_password\?token=/);

      await smtp.stop();
      assert.equal(
        (await postJson(`${server.url}/user/forgot_password`, { email: 'bo@example.com' })).status,
        202,
      );
      await eventually(() => server.log.includes('ECONNREFUSED'));
      assert.equal(
        (await postJson(`${server.url}/user/login`, { login: 'bo', password })).status,
        200,
      );
    } finally {
      await server.stop();
    }
  });
});
