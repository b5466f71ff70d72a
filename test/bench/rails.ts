import { run } from '../support/installation.ts';
import { Project } from '../support/project.ts';
import { serve } from './load.ts';
import { has } from './measure.ts';

const LEFT_OUT =
  'bundle git javascript spring listen bootsnap sprockets action-cable active-storage action-mailbox action-text turbolinks jbuilder system-test webpack-install';

/** A new app on Debian's Rails, or nothing where that is not installed. */
export function newRailsApp(...gems) {
  if (!has('rails')) return undefined;
  const parent = new Project();
  run('rails', ['new', 'peer', '--quiet', ...LEFT_OUT.split(' ').map((part) => `--skip-${part}`)], {
    cwd: parent.root,
  });
  const app = new Project(parent.path('peer'));
  app.write(
    'Gemfile',
    ['railties', 'activerecord', 'activejob', 'actionmailer', 'sqlite3', 'puma', ...gems]
      .map((gem) => `gem '${gem}'\n`)
      .join(''),
  );
  run('bundle', ['install', '--local', '--quiet'], { cwd: app.root });
  return app;
}

/** With more threads, its writes to SQLite block each other until they time out. */
const PRODUCTION = {
  RAILS_ENV: 'production',
  SECRET_KEY_BASE: 'bench',
  RAILS_LOG_TO_STDOUT: '1',
  RAILS_MAX_THREADS: '1',
};

export function migrateRails(app, env = {}) {
  // The same durability as ours.
  app.write(
    'config/initializers/sqlite.rb',
    "ActiveSupport.on_load(:active_record) { ActiveRecord::ConnectionAdapters::AbstractAdapter.set_callback(:checkout, :after) { @tuned ||= adapter_name != 'SQLite' || execute('pragma journal_mode = wal') && execute('pragma synchronous = normal') } }\n",
  );
  run('bin/rails', ['db:create', 'db:migrate'], {
    cwd: app.root,
    env: { ...process.env, ...PRODUCTION, ...env },
  });
}

export function serveRails(app, env = {}, path = undefined) {
  const command = 'bin/rails server -b 127.0.0.1 -p PORT -P tmp/PORT.pid';
  return serve(app, { ...PRODUCTION, ...env }, command.split(' '), path);
}
