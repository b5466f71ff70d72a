import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runGenerator } from '../../generators/testing.ts';
import { linkPackages } from '../../scripts/link-packages.ts';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

// `npm test` hands its own settings down, and no user's shell has them.
for (const name of Object.keys(process.env)) if (/^npm_/.test(name)) delete process.env[name];

/** For a process that talks only to this machine. Node would parse the machine's certificates at each start. */
export const LOCAL_ONLY = { NODE_EXTRA_CA_CERTS: undefined };

const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'railsish-')));
fs.chmodSync(scratch, 0o777);
process.on(
  'exit',
  () => process.env.KEEP_SCRATCH || fs.rmSync(scratch, { recursive: true, force: true }),
);

export function temporaryFolder() {
  const folder = fs.mkdtempSync(join(scratch, 't'));
  fs.chmodSync(folder, 0o777);
  return folder;
}

/** A PATH for commands that the system tests repeat. On Node 26, an app starts in less than half the time. */
export function quickPath() {
  return [process.env.RAILSISH_QUICK_NODE, process.env.PATH].filter(Boolean).join(delimiter);
}

const REPEATED_SCRIPTS = ['db:migrate', 'db:rollback', 'db:status', 'db:check'];

/** A folder that generators are run in, in this process. */
export class Project {
  constructor(root = temporaryFolder()) {
    this.root = root;
  }

  path(path) {
    return join(this.root, path);
  }

  /** `run('model Post title')`; give an array for words with spaces. The first may be a generator's file. */
  run(command, options = {}) {
    const [name, ...words] = Array.isArray(command) ? command : command.split(' ');
    const file = name.includes('/') ? name : join(REPOSITORY, 'generators', name, 'index.ts');
    return runGenerator(file, words, { ...options, cwd: this.path(options.cwd ?? '.') });
  }

  /** Runs commands that have to succeed, and gives the last one's output. */
  async generate(...commands) {
    let result = { output: '' };
    for (const command of commands) {
      result = await this.run(command);
      assert.equal(result.error, undefined, `${command}: ${result.error}`);
    }
    return result.output;
  }

  /** Asserts a refusal: a message that matches, no stack trace, and the tree as it was. */
  async refuses(command, message, options) {
    const before = this.snapshot();
    const { error } = await this.run(command, options);
    assert.match(error ?? 'it succeeded', message);
    assert.doesNotMatch(error, /\n\s+at /);
    assert.deepEqual(this.snapshot(), before);
  }

  read(path) {
    return fs.readFileSync(this.path(path), 'utf8');
  }

  has(path) {
    return fs.existsSync(this.path(path));
  }

  write(path, content) {
    fs.mkdirSync(dirname(this.path(path)), { recursive: true });
    fs.writeFileSync(this.path(path), content);
  }

  edit(path, change) {
    const changed = change(this.read(path));
    assert.notEqual(changed, this.read(path), `the edit left ${path} as it was`);
    this.write(path, changed);
  }

  remove(path) {
    fs.rmSync(this.path(path), { recursive: true });
  }

  list(folder) {
    return fs
      .readdirSync(this.path(folder))
      .filter((name) => name !== '.keep')
      .sort();
  }

  /** The path of the migration with this name. */
  migration(name) {
    return `db/migrate/${this.list('db/migrate').find((file) => file.slice(15) === `${name}.ts`)}`;
  }

  /** Every file and folder, with its mode and its bytes. */
  snapshot(folder = '.') {
    const entries = {};
    for (const name of fs.readdirSync(this.path(folder))) {
      if (['node_modules', '.git'].includes(name)) continue;
      const path = join(folder, name);
      const stats = fs.lstatSync(this.path(path));
      entries[path] =
        `${stats.mode.toString(8)} ${stats.isFile() ? fs.readFileSync(this.path(path), 'latin1') : ''}`;
      if (stats.isDirectory()) Object.assign(entries, this.snapshot(path));
    }
    return entries;
  }

  /** Lends the app this repository's packages, which are those that it would install. */
  linkPackages() {
    linkPackages(this.root);
    return this;
  }

  exec(command, args = [], env = {}) {
    const result = spawnSync(command, args, {
      cwd: this.root,
      encoding: 'utf8',
      env: { ...process.env, NODE_ENV: '', ...env },
    });
    return { status: result.status, output: result.stdout + result.stderr };
  }

  /** Runs a TypeScript file in the app, on the Node of `quickPath`. */
  runFile(path, ...args) {
    return this.exec('node', ['--import', 'tsx', path, ...args], {
      ...LOCAL_ONLY,
      PATH: quickPath(),
    });
  }

  /** Runs one of the app's scripts as `npm run --silent` would, without the time that npm takes to start. */
  tryScript(name, args = [], env = {}) {
    const line = JSON.parse(this.read('package.json')).scripts[name];
    assert.ok(line, `The app has no script "${name}"`);
    const path = env.PATH ?? (REPEATED_SCRIPTS.includes(name) ? quickPath() : process.env.PATH);
    return this.exec('sh', ['-c', `${line} "$@"`, name, ...args], {
      ...LOCAL_ONLY,
      npm_lifecycle_event: name,
      ...env,
      PATH: this.path('node_modules/.bin') + delimiter + path,
    });
  }

  /** Runs one of the app's scripts, which has to succeed. */
  script(name, args = [], env = {}) {
    const { status, output } = this.tryScript(name, args, env);
    assert.equal(status, 0, `npm run ${name}:\n${output}`);
    return output;
  }
}

let pristine = '';

/** A new app, with these commands run in it. */
export async function newApp(...commands) {
  if (!pristine) {
    const parent = new Project();
    await parent.generate('app blog --skip-install --skip-git');
    pristine = parent.path('blog');
  }
  const app = new Project();
  fs.cpSync(pristine, app.root, { recursive: true });
  await app.generate(...commands);
  return app;
}
