import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { registerPart } from '../../../runtime/src/extend.ts';
import { parts } from '../../../runtime/src/kernel/lifecycle.ts';
import { Project, REPOSITORY } from '../../support/project.ts';

const source = (path) => JSON.stringify(join(REPOSITORY, 'runtime/src', path));

/** A file for config/parts, whose part says when its hooks run. */
const part = (name, more = '') => `import { registerPart } from ${source('extend.ts')};
  import { db, SetupError, sql } from ${source('index.ts')};
  const say = (text) => console.log('> ${name} ' + text);
  let open;
  registerPart({
    name: '${name}',
    async boot() { await null; open = setInterval(() => {}, 1000); say('boot'); },
    async shutdown() { clearInterval(open); await sql\`select 1\`.execute(db()); say('shutdown'); },
    ${more}
  });`;

const service = (stop = 'true', check = '') => `services: { tick: {
  check({ isAlone }) { say('check ' + isAlone); ${check} },
  async start() { say('start'); return { async stop() { say('stop'); return ${stop}; } }; },
} }`;

/** Runs a command in an app of these files. It is sent SIGTERM once it has printed `stopAt`. */
async function command(files, words, { stopAt, input = '' } = {}) {
  const app = new Project();
  for (const [path, text] of Object.entries({
    'package.json': '{ "type": "module", "imports": { "#railsish": "railsish" } }',
    'config/routes.ts': `import { routes } from ${source('index.ts')}; export default routes(() => {});`,
    'run.js': `import { settings } from ${source('kernel/settings.ts')};
      settings.root = import.meta.dirname;
      await import(${source('cli.ts')});`,
    ...files,
  }))
    app.write(path, text);
  const child = spawn(process.execPath, ['--import', 'tsx', join(app.root, 'run.js'), ...words], {
    cwd: REPOSITORY,
    timeout: 25_000,
    killSignal: 'SIGKILL',
    env: {
      PATH: join(REPOSITORY, 'node_modules/.bin') + delimiter + process.env.PATH,
      HOST: '127.0.0.1',
      PORT: '0',
    },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => {
      output += chunk;
      if (stopAt && output.includes(stopAt) && !child.killed) child.kill('SIGTERM');
    });
  child.stdin.end(input);
  const [status] = await once(child, 'close');
  const said = [...output.matchAll(/^(?:# )?> (\w \w.*)/gm)].map(([, text]) => text).join(', ');
  return { app, output, said, status };
}

describe("a part's hooks", () => {
  it('run around its task, and no other file in config/ is loaded', async () => {
    const files = {
      'config/parts/a.ts': part('a', "tasks: { greet: (words) => say('greets ' + words) }"),
      'config/parts/b.ts': part('b'),
      'config/api.ts': "throw new Error('Not a part');",
    };
    for (const words of [['greet'], ['task', 'greet']]) {
      const { said, status } = await command(files, [...words, 'you']);
      assert.deepEqual([said, status], ['a boot, b boot, a greets you, b shutdown, a shutdown', 0]);
    }
  });

  it('shut down what has booted, when another part fails to boot or to shut down', async () => {
    const { said, output, status } = await command(
      {
        'config/parts/a.ts': part('a'),
        'config/parts/b.ts': part('b', "boot() {}, shutdown() { throw new Error('Stuck'); }"),
        'config/parts/c.ts': part('c', "boot() { throw new SetupError('Set C_URL.'); }"),
      },
      ['db:status'],
    );
    assert.deepEqual([said, status], ['a boot, a shutdown', 1]);
    assert.match(output, /The part b failed to shut down\nError: Stuck/);
    assert.match(output, /^Set C_URL\.$/m);
  });

  it('run a service beside the server, and alone', async () => {
    const files = { 'config/parts/a.ts': part('a', service()) };
    for (const [name, stopAt, isAlone] of [
      ['serve', 'Listening', false],
      ['tick', 'a start', true],
    ]) {
      const { said, status } = await command(files, [name], { stopAt });
      assert.deepEqual(
        [said, status],
        [`a boot, a check ${isAlone}, a start, a stop, a shutdown`, 0],
      );
    }
  });

  it("keep the server from listening if a service's check fails", async () => {
    const files = {
      'config/parts/a.ts': part('a', service('true', "throw new SetupError('No.');")),
    };
    const { said, output, status } = await command(files, ['serve']);
    assert.deepEqual([said, status], ['a boot, a check false, a shutdown', 1]);
    assert.doesNotMatch(output, /Listening/);
  });

  it('end the process if a service cannot stop', async () => {
    const files = { 'config/parts/a.ts': part('a', service('!setInterval(() => {}, 1000)')) };
    const { said, status } = await command(files, ['tick'], { stopAt: 'a start' });
    assert.deepEqual([said, status], ['a boot, a check true, a start, a stop, a shutdown', 0]);
  });

  it('run in tests', async () => {
    const { said, status } = await command(
      {
        'config/parts/a.ts': part('a', "beforeTest: () => say('resets')"),
        'test/one_test.ts': `import { describe, it } from 'node:test';
          import { useApp } from ${source('testing.ts')};
          describe('an app', () => { useApp(); it('works', () => {}); it('works again', () => {}); });`,
      },
      ['test'],
    );
    assert.deepEqual([said, status], ['a boot, a resets, a resets, a shutdown', 0]);
  });

  it('add variables to the console', async () => {
    const files = { 'config/parts/a.ts': part('a', 'console: async () => ({ answer: 41 })') };
    assert.match((await command(files, ['console'], { input: 'answer + 1\n' })).output, /42/);
  });

  const buildable = {
    'tsconfig.build.json': JSON.stringify({
      compilerOptions: { outDir: 'dist', rootDir: '.', noCheck: true, types: [] },
      include: ['config'],
    }),
    'config/routes.ts': '',
  };

  it('run after a build, without a boot', async () => {
    const hook =
      "build: () => process.getBuiltinModule('fs').writeFileSync(import.meta.dirname + '/../../dist/extra', '')";
    const text = part('a', hook).replace(
      /import (\{.*\}) from (.*);/g,
      'const $1 = await import(String($2));',
    );
    const { app, said, output } = await command({ ...buildable, 'config/parts/a.ts': text }, [
      'build',
    ]);
    assert.ok(fs.existsSync(join(app.root, 'dist/extra')), output);
    assert.equal(said, '');
  });

  it('leave the configuration unread in the build of an app without parts', async () => {
    const files = { ...buildable, 'config/application.ts': "throw new Error('Set PAY_KEY');" };
    assert.equal((await command(files, ['build'])).status, 0);
  });

  it('bring the tasks of jobs through config/jobs.ts', async () => {
    const jobs = `import { configureJobs } from ${source('parts/jobs/index.ts')}; configureJobs({ concurrency: 1 });`;
    const { output, status } = await command({ 'config/jobs.ts': jobs }, ['constructor']);
    assert.match(
      output,
      /^There is no task "constructor". Choose from: dev, test, .*jobs:list.*, jobs\.$/m,
    );
    assert.equal(status, 1);
  });

  it('cannot replace a built-in task', async () => {
    const files = { 'config/parts/a.ts': part('a', 'tasks: { routes() {} }') };
    assert.match((await command(files, ['routes'])).output, /task "routes", which is built in/);
  });
});

describe('registering a part', () => {
  afterEach(() => parts.clear());

  it('names what is wrong with it, and keeps nothing of it', () => {
    registerPart({ name: 'first', tasks: { sweep() {} } });
    for (const [given, problem] of [
      [{}, /needs a name/],
      [{ name: 'a', onBoot() {} }, /no option "onBoot"/],
      [{ name: 'a', boot: Promise.resolve() }, /needs a function as boot/],
      [{ name: 'a', services: { feed: {} } }, /needs a function as feed\.start/],
      [{ name: 'a', services: { sweep: { start() {} } } }, /first both have the task "sweep"/],
    ])
      assert.throws(() => registerPart(given), problem);
    assert.deepEqual([...parts.keys()], ['first']);
  });
});
