import type { Manifest } from '../core/actions/manifest.ts';
import { Refusal } from '../core/words/refusal.ts';
import { UserSystemGenerator } from '../web/access/user-system.ts';
import { fromApp } from '../web/code.ts';
import { modelFile, modelNamed } from '../web/models/models.ts';
import { addToNavigation } from '../web/pages/navigation.ts';
import { API_FILE, bringTokens } from '../web/parts/api.ts';
import { needRuntime } from '../web/runtime.ts';

export default class BasicAuthGenerator extends UserSystemGenerator {
  override readonly synopsis = '[NAME]';

  override manifest(m: Manifest): void {
    this.refuseRest();
    needRuntime(this, '0.7.0', 'the list of common passwords');
    this.#refuseTakenName();
    const { renamed } = this;
    for (const name of [
      'User',
      'UserToken',
      'UserController',
      'UserAccountController',
      'UserConfirmationController',
      'UserSessionsController',
      'UserMailer',
    ])
      m.classCollisions(renamed(name));

    const isNew = this.#beganWithStrictRules();
    this.copyTemplates(m);
    m.template('sign_in.ts', 'config/sign_in.ts', { assigns: { strict: isNew } });
    m.migrationTemplate('migration.ts', renamed('create_users'), { transform: renamed });
    if (!isNew)
      m.migrationTemplate('sessions_migration.ts', `add_devices_to_${renamed('user_tokens')}`, {
        transform: renamed,
      });
    this.mixIntoApplicationController(m, 'authentication');
    this.addRoutes(m, 'UserController', {
      forms: ['signup', 'login', 'logout', 'change_password', 'forgot_password', 'reset_password'],
      pages: ['welcome', 'hidden'],
    });
    this.addFormRoutes(m, 'UserAccountController', 'account', ['show', 'update']);
    this.addFormRoutes(m, 'UserConfirmationController', 'account/confirm', ['show', 'create']);
    const sessions = { destroy_others: 'destroyOthers', ':id/destroy': 'destroy' };
    for (const [path, action] of Object.entries(sessions))
      this.addRoute(m, 'UserSessionsController', [
        'post',
        `/user/account/sessions/${path}`,
        action,
      ]);
    addToNavigation(m, renamed('<UserNav />'), [
      { ...fromApp(renamed('UserNav'), renamed('app/views/user/nav.tsx')), default: true },
    ]);
    bringTokens(m, this, API_FILE);
    m.readme('INSTALL', { transform: renamed });
  }

  /** Sign-in from an earlier release opts in to those rules itself, and gets its new columns by a second migration. */
  #beganWithStrictRules(): boolean {
    const earlier = this.replays ?? this.project.ledger.runsOf(this.feature)[0];
    if (earlier && !earlier.memory?.strict) return false;
    this.remember('strict', () => ['yes']);
    return true;
  }

  #refuseTakenName(): void {
    const { tree, ledger } = this.project;
    const { className, filePath } = this.names;
    const earlier = ledger.runs.find(({ generator }) => generator === this.home.id);
    if (earlier && earlier.name !== filePath) {
      throw new Refusal(
        `The app already has sign-in, for ${earlier.name}. Remove that first: ${this.commandFor('destroy')} basic-auth`,
      );
    }
    const file = modelFile(modelNamed(this.names));
    if (earlier || !tree.exists(file) || tree.exists(this.renamed('app/models/user_token.ts')))
      return;
    const other = className === 'Account' ? 'Member' : 'Account';
    throw new Refusal(
      `The name ${className} is taken: ${file} exists. Use another: ${this.commandFor('basic-auth')} ${other}`,
    );
  }
}
