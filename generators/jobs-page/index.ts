import type { Manifest } from '../core/actions/manifest.ts';
import { Refusal } from '../core/words/refusal.ts';
import { ADMIN } from '../web/access/guards.ts';
import { UserAddOnGenerator } from '../web/access/user-system.ts';
import { fromRuntime } from '../web/code.ts';
import { addToAccountLinks } from '../web/pages/navigation.ts';
import { JOBS_FILE } from '../web/parts/jobs.ts';

export default class JobsPageGenerator extends UserAddOnGenerator {
  override manifest(m: Manifest): void {
    this.refuseRest();
    const {
      renamed,
      project: { tree },
    } = this;
    const lacking = tree.exists(JOBS_FILE) ? !tree.exists(ADMIN.file) && ADMIN.generator : 'queue';
    if (lacking)
      throw new Refusal(
        `The jobs page needs the ${lacking} generator. It is added automatically once the app has both queue and model-security. Run: ${this.commandFor(lacking)}`,
      );
    m.classCollisions(renamed('UserJobsController'));
    this.copyTemplates(m);
    const imports = [
      {
        name: renamed('UserJobsController'),
        from: renamed('#app/controllers/user_jobs_controller.ts'),
      },
    ];
    for (const [verb, tail, action] of [
      ['get', '', 'list'],
      ['post', '/:id/retry', 'retry'],
      ['post', '/:id/discard', 'discard'],
    ])
      m.route(renamed(`r.${verb}('/user/jobs${tail}', UserJobsController, '${action}');`), imports);
    addToAccountLinks(
      m,
      renamed('app/views/user/nav.tsx'),
      renamed('<NavLink href="/user/jobs">Jobs</NavLink>'),
      fromRuntime('NavLink'),
    );
  }
}
