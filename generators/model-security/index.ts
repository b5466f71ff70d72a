import type { Manifest } from '../core/actions/manifest.ts';
import type { Names } from '../core/words/names.ts';
import { UserSystemGenerator } from '../web/access/user-system.ts';
import { fromApp } from '../web/code.ts';
import { modelFile, modelNamed } from '../web/models/models.ts';
import { addToAccountLinks } from '../web/pages/navigation.ts';
import { bringJobsPage, JOBS_FILE } from '../web/parts/jobs.ts';
import { needRuntime } from '../web/runtime.ts';
import { addStrictDestroy } from '../web/strict-destroy.ts';
import { addOversight, addOwnFields, addRoles, addRules } from './user-edits.ts';

const CORRECTION_LINK = `<p>
  <a href="/user/correct_email">Mistyped your email at sign-up? Correct it</a>
</p>`;

/** Only adds to what basic-auth wrote, by mixins and insertions, so the user's edits to that stay. */
export default class ModelSecurityGenerator extends UserSystemGenerator {
  override readonly synopsis = '';
  protected override readonly takesName = false;

  /** The name is basic-auth's. */
  protected override parseName(typed: string): Names {
    const earlier = this.project.ledger.runs.find(
      ({ generator }) => generator === 'railsish:basic-auth',
    );
    return super.parseName(earlier?.name ?? typed);
  }

  override manifest(m: Manifest): void {
    this.refuseRest();
    needRuntime(this, '0.1.0', 'submitDestroy');
    const { renamed } = this;
    const file = modelFile(modelNamed(this.names));
    for (const name of [
      'UserSettings',
      'UserAdminController',
      'UserActivationController',
      'UserActivationMailer',
      'UserEmailMailer',
    ])
      m.classCollisions(renamed(name));

    this.provideSignIn(m);
    this.copyTemplates(m);
    const admin = renamed('app/controllers/user_admin_controller.ts');
    addStrictDestroy(m, this, admin, renamed('UserAdminController'));
    m.migrationTemplate('migration.ts', renamed('add_roles_to_users'), { transform: renamed });
    addRoles(m, this, file);
    addRules(m, this, file);
    addOwnFields(m, this);
    addOversight(m, this);
    this.mixIntoApplicationController(m, 'authorization');
    this.addRoutes(m, 'UserAdminController', {
      forms: ['new', 'configure', 'edit/:id', 'destroy/:id'],
      pages: ['list', 'show/:id', 'activate/:id'],
    });
    this.addFormRoutes(m, 'UserActivationController', 'correct_email', ['edit', 'update']);
    m.insert(renamed('app/views/user/login.tsx'), { element: 'div' }, renamed(CORRECTION_LINK), {
      optional: true,
    });
    addToAccountLinks(m, renamed('app/views/user/nav.tsx'), renamed('<UserAdminNav />'), [
      {
        ...fromApp(renamed('UserAdminNav'), renamed('app/views/user/admin_nav.tsx')),
        default: true,
      },
    ]);
    bringJobsPage(m, this, JOBS_FILE);
    m.readme('INSTALL');
  }
}
