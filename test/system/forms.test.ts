import assert from 'node:assert/strict';
import { launchBrowser, SETUPS } from '../support/browsers.ts';
import { PASSWORD, startHelpDesk } from '../support/help-desk.ts';
import { savedLink } from '../support/mail.ts';
import { editAtRandom } from '../support/random-edits.ts';

describe('forms in real browsers, on two slow instances', () => {
  let desk = null;
  before(async () => {
    desk = await startHelpDesk();
  });
  after(() => desk?.stop());

  const count = async (path, term) =>
    (await desk.json('GET', `${path}?term=${term}`)).records.length;

  for (const [number, setup] of SETUPS.entries())
    describe(`in ${setup.title}`, () => {
      let [browser, user, path] = [null, null, ''];
      const stored = () => desk.json('GET', path);
      before(async () => {
        browser = await launchBrowser(setup);
        user = await desk.newcomer(browser, setup);
      });
      after(() => browser?.close());
      beforeEach(async () => {
        const ticket = { subject: 'Printer', cost: 1, status: 'open', urgent: false };
        path = `/tickets/${(await desk.json('POST', '/tickets', ticket)).id}`;
      });

      it("keeps a colleague's change when the user comes Back and saves", async () => {
        await user.open(`${path}/edit`);
        await user.fill({ Cost: '20' });
        await user.press('Cancel');
        await desk.json('PATCH', path, { status: 'closed', urgent: true });
        await user.back();
        await user.press('Update ticket');
        const { status, urgent, cost } = await stored();
        assert.deepEqual([status, urgent, cost], ['closed', true, setup.script ? 20 : 1]);
      });

      it('does so in ejected code, and asks if both have changed one field', async () => {
        path = `/replies/${(await desk.json('POST', '/replies', { body: 'First' })).id}`;
        await user.open(`${path}/edit`);
        await user.fill({ Body: 'Mine' });
        await user.press('Cancel');
        await desk.json('PATCH', path, { body: 'Theirs', public: true });
        await user.back();
        await user.press('Update reply');
        assert.equal((await stored()).body, 'Theirs');
        if (setup.script) {
          await user.sees(/Their value\s+Theirs\s+Your value\s+Mine/);
          await user.doubleClick('Update reply');
          await user.sees(/successfully updated/);
          assert.equal((await stored()).body, 'Mine');
        }
        assert.equal((await stored()).public, true);
      });

      it('stores the tag that was ticked, though another has been created before it', async () => {
        const { id } = await desk.json('POST', '/tags', { name: `tick ${number}` });
        await user.open(`${path}/edit`);
        await user.tick(`tick ${number}`);
        await user.press('Cancel');
        await desk.json('POST', '/tags', { name: `early ${number}` });
        await user.back();
        await user.press('Update ticket');
        assert.deepEqual((await stored()).tag_ids, [id]);
      });

      it('creates, imports and makes a token once for a double click', async () => {
        await user.open('/tickets/new');
        await user.fill({ Subject: `double${number}` });
        await user.doubleClick('Create ticket');
        await user.sees(/successfully created/);
        if (setup.script) {
          await user.back();
          await user.press('Create ticket');
        }
        assert.equal(await count('/tickets', `double${number}`), 1);

        desk.app.write('tmp/tags.csv', `name\nimported${number}a\nimported${number}b\n`);
        await user.open('/tags/import');
        await (await user.page.$('input[type=file]')).uploadFile(desk.app.path('tmp/tags.csv'));
        await user.doubleClick('Import');
        await user.sees(/2 (tags|rows)|2 created/i);
        assert.equal(await count('/tags', `imported${number}`), 2);

        await user.open('/user/tokens');
        await user.fill({ Name: 'Laptop' });
        await user.doubleClick('Create token');
        await user.sees(/Copy your new token/);
        assert.equal((await user.text()).match(/Revoke/g).length, 1);
      });

      it('imports once when the user goes Back to the confirmation', async () => {
        const { id } = await desk.json('POST', '/tags', { name: `old${number}` });
        desk.app.write('tmp/tags.csv', `id,name\n${id},again${number}a\n,again${number}b\n`);
        await user.open('/tags/import');
        await (await user.page.$('input[type=file]')).uploadFile(desk.app.path('tmp/tags.csv'));
        await user.press('Import');
        await user.press('Confirm import');
        await user.back();
        await user.press('Confirm import');
        assert.equal(await count('/tags', `again${number}`), 2);
      });

      it('keeps the text and the file through a failed validation and an ended session', async () => {
        desk.app.write('tmp/shot.txt', 'eleven byte');
        await user.open(`${path}/edit`);
        await user.fill({ Subject: '', Notes: 'Long thoughts' });
        await user.attach('Screenshot', desk.app.path('tmp/shot.txt'));
        await user.press('Update ticket');
        await user.sees(/Use the file that you chose: shot\.txt/);
        await user.fill({ Subject: 'Scanner' });

        const cookies = await user.context.cookies();
        await user.context.deleteCookie(...cookies.filter(({ name }) => name === 'session'));
        await user.press('Update ticket');
        await user.sees(/not saved.*session has ended.*Long thoughts/s);
        await user.press('Log in and go back to the form');
        await user.fill({ Login: user.login, Password: PASSWORD });
        await user.doubleClick('Log in');
        await user.press('Update ticket');
        const { subject, notes, screenshot } = await stored();
        assert.deepEqual([subject, notes, screenshot.size], ['Scanner', 'Long thoughts', 11]);
      });

      it('resets and changes a password once for a double click', async () => {
        await user.open('/user/forgot_password');
        await user.fill({ Email: `${user.login}@example.com` });
        await user.arriving(() => user.page.keyboard.press('Enter'));
        const { pathname, search } = new URL(await savedLink(desk.app));
        await user.open(pathname + search);
        const passwords = (text) => ({ Password: text, 'Password confirmation': text });
        await user.fill(passwords('second password'));
        await user.doubleClick('Reset password');
        await user.sees(/password has been changed/);

        await user.open('/user/change_password');
        await user.fill({ 'Old password': 'second password', ...passwords('third password') });
        await user.doubleClick('Change password');
        await user.sees(/password has been changed/);
      });
    });

  for (const [seed, ...pair] of [
    [1, 'Chromium', 'Firefox without the back/forward cache'],
    [2, 'Chromium without JavaScript', 'Firefox'],
  ])
    it(`loses and repeats nothing while ${pair.join(' and ')} edit at random`, async () => {
      const setups = pair.map((title) => SETUPS.find((setup) => setup.title === title));
      const browsers = [];
      try {
        const users = [];
        for (const setup of setups) {
          browsers.push(await launchBrowser(setup));
          users.push({ ...(await desk.newcomer(browsers.at(-1), setup)), setup });
        }
        await editAtRandom(desk, users, seed + Number(process.env.FORMS_SEED ?? 0));
      } finally {
        for (const browser of browsers) await browser.close();
      }
    });
});
