import { Generator } from '../base/generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { Refusal } from '../core/words/refusal.ts';
import { ROLES } from '../web/access/ownership.ts';
import { bringJobsPage, JOBS_FILE } from '../web/parts/jobs.ts';
import { needRuntime } from '../web/runtime.ts';

const SCRIPTS = ['jobs', 'jobs:list', 'jobs:retry', 'jobs:discard'];

export default class QueueGenerator extends Generator {
  override manifest(m: Manifest): void {
    if (this.args[0])
      throw new Refusal(
        `queue takes no name. To create a job, run: ${this.commandFor('job')} ${this.args[0]}`,
      );
    needRuntime(this, '0.1.0', 'support for background jobs');
    m.runtime('app:jobs');
    m.packages({ croner: '^11.2.0', 'graphile-worker': '~0.17.3' });
    m.scripts(
      Object.fromEntries(SCRIPTS.map((name) => [name, `node lib/railsish/start.js ${name}`])),
    );
    m.file(JOBS_FILE, JOBS_FILE);
    m.migrationTemplate('migration.ts', 'create_job_queue');
    bringJobsPage(m, this, ROLES);
    m.readme('INSTALL');
  }
}
