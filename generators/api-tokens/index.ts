import type { Manifest } from '../core/actions/manifest.ts';
import { Refusal } from '../core/words/refusal.ts';
import { userModel } from '../web/access/ownership.ts';
import { CONFIRMATION, UserAddOnGenerator } from '../web/access/user-system.ts';
import { fromApp, fromRuntime } from '../web/code.ts';
import { modelFile, modelNamed } from '../web/models/models.ts';
import { addToAccountLinks } from '../web/pages/navigation.ts';
import { API_FILE } from '../web/parts/api.ts';

export default class ApiTokensGenerator extends UserAddOnGenerator {
  override manifest(m: Manifest): void {
    this.refuseRest();
    const {
      renamed,
      project: { tree },
    } = this;
    const lacking = tree.exists(API_FILE) ? !userModel(tree) && 'basic-auth' : 'api';
    if (lacking)
      throw new Refusal(
        `Tokens need the ${lacking} generator. They are added automatically once the app has both api and basic-auth. Run: ${this.commandFor(lacking)}`,
      );
    for (const name of ['ApiToken', 'ApiTokensController', 'UserTokensController'])
      m.classCollisions(renamed(name));

    m.needs(modelFile(modelNamed(this.names)));
    this.copyTemplates(m);
    if (tree.exists(CONFIRMATION))
      m.insert(
        renamed('app/controllers/user_tokens_controller.ts'),
        { class: renamed('UserTokensController'), part: 'static' },
        renamed("this.before(requireRecentLogin('/user/tokens'), { only: ['create'] });"),
        { optional: true, imports: [fromApp('requireRecentLogin', CONFIRMATION)] },
      );
    m.migrationTemplate('migration.ts', 'create_api_tokens', { transform: renamed });
    m.insert(API_FILE, { class: 'ApiController', part: 'extends' }, 'bearerTokens', {
      imports: [fromApp('bearerTokens', 'app/controllers/concerns/bearer_tokens.ts')],
    });
    const api = [fromApp('ApiTokensController', 'app/controllers/api/tokens_controller.ts')];
    m.route("r.post('/api/tokens', ApiTokensController, 'create');", api);
    m.route("r.delete('/api/tokens/current', ApiTokensController, 'destroy');", api);
    m.route(renamed("r.resources('/user/tokens', UserTokensController);"), [
      fromApp(
        renamed('UserTokensController'),
        renamed('app/controllers/user_tokens_controller.ts'),
      ),
    ]);
    addToAccountLinks(
      m,
      renamed('app/views/user/nav.tsx'),
      renamed('<NavLink href="/user/tokens">Tokens</NavLink>'),
      fromRuntime('NavLink'),
    );
  }
}
