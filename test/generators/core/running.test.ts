import assert from 'node:assert/strict';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { newApp, Project } from '../../support/project.ts';

const POST = 'app/models/post.ts';
const TEST = 'test/unit/post_test.ts';

/** Calls `mishap` just before the nth file of a run is put in place. */
async function atWrite(nth, mishap, run) {
  const { renameSync } = fs;
  let count = 0;
  fs.renameSync = (...args) => {
    if (++count === nth) mishap();
    renameSync(...args);
  };
  syncBuiltinESMExports();
  try {
    await run();
  } finally {
    fs.renameSync = renameSync;
    syncBuiltinESMExports();
  }
}

describe('a run', () => {
  it('works from any folder inside the app, and from none outside', async () => {
    const app = await newApp();
    await app.run('model Post', { cwd: 'app/views' });
    assert.ok(app.has(POST));
    await new Project().refuses('model Post', /not inside a railsish app.*railsish:app NAME/);
  });

  it('makes a new app in the current folder, whatever is above it', async () => {
    const parent = new Project();
    parent.write('.yo-rc.json', '{ "generator-other": {} }');
    parent.write('work/.keep', '');
    await parent.run(['app', "Ann's Café", '--skip-install'], { cwd: 'work' });
    assert.equal(JSON.parse(parent.read("work/Ann's Café/package.json")).name, 'ann-s-cafe');
    assert.match(parent.read("work/Ann's Café/config/application.ts"), /name: "Ann's Café"/);
    assert.ok(parent.has("work/Ann's Café/.git/HEAD"));
  });

  it("asks for an app's name and database only on a terminal", async () => {
    const parent = new Project();
    await parent.refuses('app --skip-install', /NAME is missing/);
    await parent.refuses('app shop --database=mysql', /Choose from: sqlite, postgresql/);
    const { output } = await parent.run('app --skip-install --skip-git', {
      answers: { name: 'shop', database: 'postgresql' },
    });
    assert.match(output, /Welcome to railsish/);
    assert.match(parent.read('shop/config/application.ts'), /postgresql:\/\/\/shop_development/);
    await parent.refuses('app inner --skip-install', /already a project/, { cwd: 'shop' });
  });

  it('changes nothing with --pretend, --list or --help', async () => {
    const app = await newApp();
    const before = app.snapshot();
    assert.match(
      await app.generate('model Post -p title --diff'),
      /create {2}app\/models\/post\.ts[\s\S]*\+ {2}title: string\(\),/,
    );
    assert.match(
      await app.generate('controller pages home --list'),
      /dependency {2}helper pages_helper\n +template {4}app\/helpers/,
    );
    assert.match(
      await app.generate('model -h'),
      /Usage:\n {2}yo railsish:model NAME[\s\S]*Examples:[\s\S]*--skip-fixture/,
    );
    assert.deepEqual(app.snapshot(), before);
    const parent = new Project();
    await parent.generate('app shop --pretend');
    assert.deepEqual(parent.snapshot(), {});
  });

  it('prints JSON for scripts, nothing when quiet, and a stack when asked', async () => {
    const app = await newApp();
    const { actions } = JSON.parse(await app.generate('model Post --json'));
    assert.deepEqual(actions[0], { status: 'create', path: POST, depth: 0 });
    assert.match(JSON.parse((await app.run('model 007 --json')).output).error, /not a valid name/);
    assert.equal(await app.generate('model Tag -q'), '');
    assert.match((await app.run('model 007 -t')).error, /\n\s+at /);
  });

  it('stages what changed with --git, and nothing else', async () => {
    const app = await newApp();
    await app.refuses('helper pages --git', /needs a git repository/);
    app.exec('git', ['init']);
    await app.generate('helper pages --git');
    assert.match(
      app.exec('git', ['ls-files']).output,
      /^\.railsish\/\S+\napp\/helpers\/pages_helper\.ts\ntest\/unit\/helpers\/\S+\n$/,
    );
    await app.generate('destroy helper pages --git');
    assert.equal(app.exec('git', ['ls-files']).output, '');
  });

  describe('that meets files with other content', () => {
    let app = new Project();
    beforeEach(async () => {
      app = await newApp();
      app.write(POST, 'mine\n');
      app.write(TEST, 'mine\n');
    });

    it('fails without a terminal, naming them all', () =>
      app.refuses('model Post', /post\.ts\n.*post_test\.ts\n.*--force.*--skip/));

    it('shows help and a diff, and takes yes and no', async () => {
      const { output } = await app.run('model Post', {
        answers: { overwrite: ['h', 'd', '', 'n'] },
      });
      assert.match(output, /q {2}quit[\s\S]*-mine\n\+import/);
      assert.match(output, /force {2}app\/models\/post\.ts[\s\S]*skip {2}test\/unit/);
      assert.deepEqual([app.read(POST) === 'mine\n', app.read(TEST)], [false, 'mine\n']);
    });

    it('asks no more after "all"', async () => {
      assert.equal((await app.run('model Post', { answers: { overwrite: 'a' } })).error, undefined);
      assert.match(app.read(TEST), /describe/);
    });

    it('forgets earlier answers on "quit"', () =>
      app.refuses('model Post', /Nothing was changed/, { answers: { overwrite: ['y', 'q'] } }));
  });

  describe('is all or nothing', () => {
    it('with a folder or a read-only file in the way', async () => {
      const app = await newApp();
      fs.mkdirSync(app.path(TEST));
      await app.refuses('model Post', /post_test\.ts is a folder/);
      app.remove(TEST);
      app.write(TEST, 'mine');
      fs.chmodSync(app.path(TEST), 0o444);
      await app.refuses('model Post --force', /post_test\.ts cannot be written/);
      app.write('app/views/pages', '');
      await app.refuses('controller pages home', /app\/views\/pages is a file/);
    });

    it('whichever write fails', async () => {
      const app = await newApp();
      const fail = () => {
        throw Object.assign(new Error('no space left'), { code: 'ENOSPC' });
      };
      for (let nth = 1; nth <= 8; nth += 1) {
        await atWrite(nth, fail, () =>
          app.refuses('controller admin/pages home', /no space left.*Nothing was changed/),
        );
      }
    });

    it('when a signal comes during the writes', async () => {
      const app = await newApp();
      await atWrite(
        2,
        () => process.kill(process.pid, 'SIGHUP'),
        () => app.refuses('model Post', /interrupted.*Nothing was changed/),
      );
    });
  });
});
