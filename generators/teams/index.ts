import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { Names } from '../core/words/names.ts';
import { Refusal } from '../core/words/refusal.ts';
import { staticOf, userModel } from '../web/access/ownership.ts';
import { teamModel } from '../web/access/teams.ts';
import { userRenamer } from '../web/access/user-system.ts';
import { fromApp, fromRuntime } from '../web/code.ts';
import { modelFlags, modelNames } from '../web/models/model-names.ts';
import { FIELDS, modelFile, modelNamed } from '../web/models/models.ts';
import { addToNavigation } from '../web/pages/navigation.ts';
import { needRuntime } from '../web/runtime.ts';
import { assertUsableName, teamRenamer } from './renaming.ts';

const CLASSES = [
  'Team',
  'Membership',
  'Invitation',
  'TeamsController',
  'MembershipsController',
  'InvitationsController',
  'JoiningController',
  'InvitationMailer',
];

const ROUTES = [
  ['teams', "r.resources('/teams', TeamsController);"],
  ['memberships', "r.resources('/teams/:team_id/memberships', MembershipsController);"],
  ['invitations', "r.resources('/teams/:team_id/invitations', InvitationsController);"],
  ['joining', "r.get('/invitations/accept', JoiningController, 'show');"],
  ['joining', "r.post('/invitations/accept', JoiningController, 'accept');"],
] as const;

const MEMBERSHIP = 'app/models/membership.ts';

export default class TeamsGenerator extends NamedGenerator {
  override readonly synopsis = '[NAME]';
  protected override readonly defaultName: string = 'Team';

  protected override parseName(typed: string): Names {
    const names = modelNames(typed, this, modelFlags());
    assertUsableName(names);
    return names;
  }

  override manifest(m: Manifest): void {
    this.refuseRest();
    needRuntime(this, '0.5.0', 'teams');
    const user = this.#provideUsers(m);
    this.#refuseTakenNames(user);
    const renamed = teamRenamer(this.names, userRenamer(user));
    for (const name of CLASSES) m.classCollisions(renamed(name));

    for (const source of this.templateFiles().filter((path) => path.includes('/')))
      m.file(source, renamed(source), { transform: renamed });
    m.migrationTemplate('migration.ts', renamed('create_teams'), { transform: renamed });
    this.#addToUsers(m, user);
    for (const [name, code] of ROUTES) {
      const controller = /\w+Controller/.exec(code)?.[0] ?? '';
      const file = renamed(`app/controllers/${name}_controller.ts`);
      m.route(renamed(code), [fromApp(renamed(controller), file)]);
    }
    const switcher = fromApp(renamed('TeamSwitcher'), renamed('app/views/teams/switcher.tsx'));
    addToNavigation(m, `<${switcher.name} />`, [{ ...switcher, default: true }]);
    const userPages = renamed('app/controllers/user_admin_controller.ts');
    if (this.project.tree.exists(userPages))
      this.notice(
        `${userPages} shows every login name to everyone who has logged in. To close that, add list and show to the actions of requireAdmin there.`,
      );
    m.readme('INSTALL', {
      transform: (text) => renamed(text).replace(/(?<=--access=)\w+/, 'team'),
    });
  }

  #provideUsers(m: Manifest): Names {
    const { tree, ledger } = this.project;
    const found = userModel(tree);
    const names = new Names(found?.className ?? 'User', { plural: found?.pluralPath });
    const brought = ledger
      .runsOf(this.feature)
      .some(({ actions }) => actions.some(({ kind }) => kind === 'dependency'));
    if (brought || !found) m.dependency('basic-auth', [names.className]);
    m.needs(modelFile(modelNamed(names)));
    return names;
  }

  #addToUsers(m: Manifest, names: Names): void {
    const user = modelNamed(names);
    m.insert(
      modelFile(user),
      FIELDS,
      "memberships: hasMany(() => Membership, { dependent: 'destroy' })",
      { imports: [...fromRuntime('hasMany'), fromApp('Membership', MEMBERSHIP)] },
    );
    m.insert(
      modelFile(user),
      staticOf(user),
      `addScope(${user.className}, '${this.names.singular}', () => onlyMembers());`,
      {
        imports: [
          { name: 'addScope', from: '#railsish/extend' },
          fromApp('onlyMembers', MEMBERSHIP),
        ],
      },
    );
  }

  #refuseTakenNames(user: Names): void {
    const { tree, ledger } = this.project;
    const { className, filePath } = this.names;
    const earlier = ledger.runs.find(({ generator }) => generator === this.home.id);
    const other = earlier ? earlier.name : teamModel(tree)?.filePath;
    if (other && other !== filePath)
      throw new Refusal(
        `The app already has teams, under the name ${other}. Remove those first: ${this.commandFor('destroy')} teams`,
      );
    if (earlier) return;
    const own = modelFile({ filePath });
    if (filePath === user.filePath || tree.exists(own))
      throw new Refusal(
        `The name ${className} is taken by ${own}. Use another: ${this.commandFor('teams')} ${className === 'Organization' ? 'Workspace' : 'Organization'}`,
      );
    const taken = [MEMBERSHIP, 'app/models/invitation.ts'].find((file) => tree.exists(file));
    if (taken)
      throw new Refusal(
        `Teams need the models Membership and Invitation, but ${taken} exists already. Rename your model first.`,
      );
  }
}
