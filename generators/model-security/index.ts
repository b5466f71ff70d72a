import type { Manifest } from '../core/manifest.ts';
import type { Names } from '../core/names.ts';
import { fromApp, fromRuntime, valueCode } from '../web/code.ts';
import {
  FIELDS,
  fixtureFile,
  fixtureLabels,
  modelFile,
  modelNamed,
  readFields,
  readModel,
} from '../web/models.ts';
import { addToNavigation } from '../web/navigation.ts';
import { UserSystemGenerator } from '../web/user-system.ts';

const ROLES = 'app/models/concerns/roles.ts';
const ROLE_FIELDS = ['admin', 'activated'];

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
    const { renamed } = this;
    const file = modelFile(modelNamed(this.names));
    for (const name of [
      'UserSettings',
      'UserAdminController',
      'UserActivationMailer',
      'UserEmailMailer',
    ])
      m.classCollisions(renamed(name));

    const brought = this.project.ledger
      .runsOf(this.feature)
      .some(({ actions }) => actions.some(({ kind }) => kind === 'dependency'));
    if (brought || !this.project.tree.exists(renamed('app/models/user_token.ts')))
      m.dependency('basic-auth', [this.names.className]);
    m.needs(file);
    this.copyTemplates(m);
    m.migrationTemplate('migration.ts', renamed('add_roles_to_users'), { transform: renamed });
    this.#addRoles(m, file);
    this.#addRules(m, file);
    this.mixIntoApplicationController(m, 'authorization');
    this.addRoutes(m, 'UserAdminController', [
      ['new', 'new', 'get', 'post'],
      ['list', 'list', 'get'],
      ['configure', 'configure', 'get', 'post'],
      ['activate/:id', 'activate', 'get'],
      ['show/:id', 'show', 'get'],
      ['edit/:id', 'edit', 'get', 'post'],
      ['destroy/:id', 'destroy', 'get', 'post'],
    ]);
    addToNavigation(m, renamed('<UserAdminNav />'), [
      {
        ...fromApp(renamed('UserAdminNav'), renamed('app/views/user/admin_nav.tsx')),
        default: true,
      },
    ]);
    m.readme('INSTALL');
  }

  #addRoles(m: Manifest, file: string): void {
    const model = modelNamed(this.names);
    for (const name of ROLE_FIELDS)
      m.insert(file, FIELDS, `${name}: boolean()`, { imports: fromRuntime('boolean') });
    m.insert(file, FIELDS, 'awaits_activation: secret(boolean())', {
      imports: fromRuntime('boolean', 'secret'),
    });
    m.insert(file, { class: model.className, part: 'extends' }, 'roles', {
      imports: [fromApp('roles', ROLES)],
    });

    const labels = this.remember('fixtures', () => [
      ...new Set(['one', 'two', ...fixtureLabels(this.project.tree, model)]),
    ]);
    for (const property of labels) {
      const lines = [...(property === 'one' ? ['admin: true'] : []), 'activated: true'];
      for (const line of lines)
        m.insert(fixtureFile(model), { call: 'fixtures', property }, line, { optional: true });
    }
  }

  #addRules(m: Manifest, file: string): void {
    const { tree } = this.project;
    const model = readModel(tree, this.names.filePath);
    // Fields that the user added were open until now. They become their owner's, like the email.
    const added = (model ? readFields(tree, model) : [])
      .map(({ name }) => name)
      .filter((name) => !ROLE_FIELDS.includes(name));
    const own = this.remember('own fields', () => [...new Set(['login', 'email', ...added])]);
    const rules = [
      ["this.letAccess('all', { if: admin });", fromApp('admin', ROLES)],
      ["this.letRead('login', { if: always });", ...fromRuntime('always')],
      [`this.letAccess(${valueCode(own)}, { if: self });`, fromApp('self', ROLES)],
      [
        "this.letWrite(['password', 'password_confirmation', 'old_password'], { if: self });",
        fromApp('self', ROLES),
      ],
    ] as const;
    for (const [code, ...imports] of rules)
      m.insert(file, { class: this.names.className, part: 'static' }, code, { imports });
  }
}
