import assert from 'node:assert/strict';
import { delimiter } from 'node:path';
import { assertHealthy, installed, Workspace } from '../support/installation.ts';
import { installNode } from '../support/node.ts';
import { postJson, startServer } from '../support/server.ts';

for (const major of [20, 22, 24, 26]) {
  describe(`on Node ${major}`, () => {
    it('the generators make an app that passes its checks, and serves from source and from its build', async () => {
      const env = { PATH: installNode(major) + delimiter + installed().env.PATH };

      const parent = new Workspace();
      const app = new Workspace(parent.path('blog'));
      assert.match(parent.command('node', '--version', env).output, new RegExp(`^v${major}\\.`));
      for (const [folder, command, words] of [
        [parent, 'yo', 'railsish:app blog --skip-install --skip-git'],
        [app, 'railsish', 'g scaffold Post title:string! cover:attachment'],
        [app, 'yo', 'railsish:model-security'],
        [app, 'railsish', 'g generator service'],
        [app, 'bin/generate', 'service Billing'],
        [app, 'railsish', 'update --check'],
      ]) {
        const { status, output } = folder.command(command, words, env);
        assert.equal(status, 0, output);
        assert.doesNotMatch(output, /warning/i);
      }

      assertHealthy(app.linkPackages(), env);
      app.script('db:migrate', [], env);
      app.script('build', [], env);
      const production = {
        NODE_ENV: 'production',
        DATABASE_URL: 'sqlite:storage/development.sqlite3',
        STORAGE_URL: 'file:storage/uploads',
        APP_URL: 'https://blog.example',
        SMTP_URL: 'smtp://127.0.0.1:1',
      };
      for (const [script, settings] of [
        ['dev', {}],
        ['start', {}],
        ['start', production],
      ]) {
        const server = await startServer(app, { ...env, ...settings }, ['npm', 'run', script]);

        try {
          assert.equal((await postJson(`${server.url}/posts`, { title: 'Hello' })).status, 201);
          assert.match(await (await fetch(`${server.url}/posts`)).text(), /Hello/);
          if (script === 'dev') {
            app.write('app/views/front_page/show.tsx', 'export default () => <p>Edited</p>;');
            assert.match(await (await fetch(server.url)).text(), /Edited/);
          }
          assert.doesNotMatch(server.log, /warning/i);
        } finally {
          await server.stop();
        }
      }
    });
  });
}
