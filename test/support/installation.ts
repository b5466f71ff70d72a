import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { Project, REPOSITORY, temporaryFolder } from './project.ts';

export function run(command, args, options = {}) {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8', ...options });
  assert.equal(status, 0, `${command} ${args.join(' ')}:\n${stdout}${stderr}`);
  return stdout;
}

export const NPM_INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund'];

const installation = { prefix: '', env: {} };

/** The path of this repository's tarball. Packing builds dist/ anew, so the processes of a run share one. */
export function packed() {
  if (process.env.RAILSISH_TARBALL) return process.env.RAILSISH_TARBALL;
  const folder = temporaryFolder();
  const output = run('npm', ['pack', '--silent', '--pack-destination', folder], {
    cwd: REPOSITORY,
  });
  process.env.RAILSISH_TARBALL = join(folder, output.trim().split('\n').at(-1));
  return process.env.RAILSISH_TARBALL;
}

/** Installs the tarball with yo, in a folder of their own. Done once for all the tests of a process. */
export function installed() {
  if (installation.prefix) return installation;
  const prefix = temporaryFolder();
  run('npm', [...NPM_INSTALL, '--global', '--prefix', prefix, 'yo@7', packed()]);
  // Started as root, yo becomes user 1000, who has to reach a home folder and the same registry.
  const env = {
    PATH: join(prefix, 'bin') + delimiter + process.env.PATH,
    HOME: temporaryFolder(),
    NODE_ENV: '',
    NO_UPDATE_NOTIFIER: '1',
    npm_config_prefix: prefix,
    npm_config_registry: run('npm', ['config', 'get', 'registry']).trim(),
  };
  return Object.assign(installation, { prefix, env });
}

/** A folder that the installed commands are run in, as a user would. */
export class Workspace extends Project {
  command(name, words, env = {}) {
    if (process.getuid?.() === 0) run('chown', ['-hR', '1000', this.root]);
    return this.exec(name, Array.isArray(words) ? words : words.split(' '), {
      ...installed().env,
      ...env,
    });
  }

  /** Runs `yo railsish:…` for each, which has to succeed, and gives the last one's output. */
  yo(...commands) {
    let output = '';
    for (const command of commands) {
      const result = this.command('yo', Array.isArray(command) ? command : `railsish:${command}`);
      assert.equal(result.status, 0, `yo ${command}:\n${result.output}`);
      output = result.output;
    }
    return output;
  }
}

/** Asserts that an app's own tests, type check and lint pass, with no warning. Gives the number of tests. */
export function assertHealthy(app, env = {}) {
  const output = app.script('test', [], env);
  assert.match(output, /^ℹ fail 0$/m);
  assert.doesNotMatch(output, /warning/i);
  assert.equal(app.script('typecheck'), '');
  assert.match(app.script('lint'), /^Checked \d+ files in \S+ No fixes applied\.\n$/);
  return Number(/^ℹ pass (\d+)$/m.exec(output)[1]);
}
