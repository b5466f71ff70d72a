import { run } from '../support/installation.ts';
import { Project } from '../support/project.ts';
import { has } from './measure.ts';

const LEFT_OUT =
  'bundle git javascript spring listen bootsnap sprockets action-cable active-storage action-mailbox action-text turbolinks jbuilder system-test webpack-install';

/** A new app on Debian's Rails, or nothing where that is not installed. */
export function newRailsApp() {
  if (!has('rails')) return undefined;
  const parent = new Project();
  run('rails', ['new', 'peer', '--quiet', ...LEFT_OUT.split(' ').map((part) => `--skip-${part}`)], {
    cwd: parent.root,
  });
  const app = new Project(parent.path('peer'));
  app.write(
    'Gemfile',
    ['railties', 'activerecord', 'activejob', 'actionmailer', 'sqlite3', 'puma']
      .map((gem) => `gem '${gem}'\n`)
      .join(''),
  );
  run('bundle', ['install', '--local', '--quiet'], { cwd: app.root });
  return app;
}
