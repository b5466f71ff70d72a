import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { NPM_INSTALL, run } from '../support/installation.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';
import { postJson, startServer } from '../support/server.ts';

/** The tarball of the sample part, compiled against the runtime's published types. */
function packPart() {
  const part = new Project().linkPackages();
  fs.cpSync(join(REPOSITORY, 'test/samples/part'), part.root, { recursive: true });
  run('npx', ['--no', '--', 'tsc'], { cwd: part.root });
  return part.path(run('npm', ['pack', '--silent'], { cwd: part.root }).trim());
}

describe("a part from someone else's package", () => {
  it('adds a field type, a scope, a list button and a task, in a production build', async () => {
    const app = await newApp('scaffold Tag name:string! shade:string archived:boolean --csv');
    run('npm', [...NPM_INSTALL, packPart()], { cwd: app.root });
    app.write(
      'config/parts/labels.ts',
      "import 'railsish-labels';\nimport '#app/models/tag.ts';\n",
    );
    app.edit('app/models/tag.ts', (text) =>
      `import { colour, hideArchived } from 'railsish-labels';\n${text}\nhideArchived(Tag);\n`.replace(
        'shade: string()',
        'shade: colour()',
      ),
    );
    app.edit('app/controllers/tags_controller.ts', (text) =>
      `import { labels } from 'railsish-labels';\n${text}`.replace(
        /extends (.*) \{/,
        'extends labels($1) {',
      ),
    );
    app.write(
      'lib/tasks/archive.ts',
      `import { withoutScope } from '#railsish/extend';
      import { Tag } from '#app/models/tag.ts';
      export default () => withoutScope('archive', () => Tag.where({ name: 'Old' }).updateAll({ archived: true }));`,
    );
    app.script('db:check');
    app.script('build');
    const env = {
      NODE_ENV: 'production',
      APP_URL: 'http://localhost',
      DATABASE_URL: 'sqlite:storage/live.sqlite3',
    };
    app.script('db:migrate', [], env);

    const server = await startServer(app, env);
    const get = async (path) => (await fetch(server.url + path)).text();
    try {
      const create = (name, shade) => postJson(`${server.url}/tags`, { name, shade });
      assert.deepEqual((await (await create('Bad', 'red')).json()).errors, {
        shade: ['must be a colour such as #ff8800'],
      });
      for (const name of ['Old', 'New']) await create(name, ' #FF8800');
      assert.match(await get('/tags/new'), /<input [^>]*name="shade"[^>]*type="color"/);
      assert.match(
        await get('/tags?term=e'),
        /href="\/tags\/labels\?term=e">Labels<.*<code class="colour">#ff8800</s,
      );

      app.script('task', ['archive'], env);
      assert.equal(await get('/tags/labels'), '["New"]');
      assert.doesNotMatch(await get('/tags.csv'), /Old/);
      assert.equal((await fetch(`${server.url}/tags/1`)).status, 404);

      assert.equal(app.script('task', ['archive:restore'], env), 'Restored 1 of Tag\n');
      assert.equal(await get('/tags/labels'), '["Old","New"]');
    } finally {
      await server.stop();
    }
  });
});
