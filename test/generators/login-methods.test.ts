import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { filesOfRelease } from '../support/releases.ts';

const quietly = (...commands) => commands.map((command) => `${command} --skip-install`);
const METHODS = ['two-factor', 'passkeys', 'openid google'];

describe('the generators of ways to log in', () => {
  it('bring sign-in with them, and are undone byte for byte in any order', async () => {
    for (const first of [0, 1, 2]) {
      const app = await newApp();
      const before = app.snapshot();
      const order = [...METHODS.slice(first), ...METHODS.slice(0, first)];
      await app.generate(...quietly(...order));
      await app.refuses('destroy basic-auth', /still needed/);
      await app.generate(...quietly(`destroy ${order[1]}`, `destroy ${order[2]}`));
      await app.generate(...quietly(`destroy ${order[0]}`));
      assert.deepEqual(app.snapshot(), before);
    }
  });

  it('leave the sign-in that was there, with what was added to it in between', async () => {
    const others = ['model-security', 'api', 'teams'];
    const expected = await newApp(...quietly('basic-auth Member', ...others));
    const app = await newApp(...quietly('basic-auth Member', ...METHODS, ...others));
    assert.match(app.read('config/routes.ts'), /r\.group\('\/member', MemberOpenidController/);
    await app.generate(...quietly(...METHODS.map((command) => `destroy ${command}`)));

    for (const folder of ['app', 'config', 'lib/tasks', 'test'])
      assert.deepEqual(app.snapshot(folder), expected.snapshot(folder));
    assert.equal(app.read('package.json'), expected.read('package.json'));
  });

  it('add no package to an app that runs none of them', async () => {
    const [plain, app] = [await newApp(), await newApp('basic-auth', 'model-security')];
    assert.equal(app.read('package.json'), plain.read('package.json'));
  });

  it('change nothing when they are run again, or updated', async () => {
    const app = await newApp(...quietly(...METHODS));
    const before = app.snapshot();
    await app.generate(...quietly(...METHODS, 'update'));
    assert.deepEqual(app.snapshot(), before);
  });

  it("share one code base among providers, which keeps the user's edits and goes with the last", async () => {
    const app = await newApp('basic-auth');
    const before = app.snapshot();
    const output = await app.generate(...quietly('openid google'));
    assert.match(output, /\/user\/openid\/google\/callback.*GOOGLE_CLIENT_SECRET/s);
    const view = 'app/views/user/openid/logins.tsx';
    const original = app.read(view);
    app.write(view, `// mine\n${original}`);
    assert.match(await app.generate(...quietly('openid my-company')), /MY_COMPANY_ISSUER/);
    assert.equal(app.read(view), `// mine\n${original}`);
    app.write(view, original);

    await app.generate(...quietly('destroy openid google'));
    assert.match(
      app.read('config/openid.ts'),
      /= \{\s+my_company: \{ label: 'My company'[^}]+\},?\s+\};/,
    );
    await app.generate(...quietly('destroy openid my-company'));
    assert.deepEqual(app.snapshot(), before);
  });

  it('name each mistake before anything is written', async () => {
    const app = await newApp('basic-auth', 'model UserPasskey');
    await app.refuses('two-factor --require=administrators', /model-security/);
    await app.refuses('two-factor --require=admins', /administrators/);
    await app.refuses('two-factor Account', /one argument too many/);
    await app.refuses('passkeys', /already named create_user_passkeys/);
    await app.refuses('openid', /NAME is missing/);
    await app.refuses('openid admin/google', /namespace/);
  });

  it('ask for an update of an app from an earlier release, which keeps the milder rules', async function () {
    this.timeout(120_000);
    const app = filesOfRelease('7ecbe2f', 'basic-auth');
    for (const command of [...METHODS, 'model-security', 'basic-auth'])
      await app.refuses(command, /update/);

    await app.generate(...quietly('update', ...METHODS));
    assert.match(app.read('config/sign_in.ts'), /strict: false/);
    assert.match(app.read(app.migration('add_devices_to_user_tokens')), /user_login_steps/);
  });
});
