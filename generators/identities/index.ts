import type { Manifest } from '../core/actions/manifest.ts';
import { LoginMethodGenerator } from '../web/access/login-method.ts';
import { askInOpenidTest, fieldsAskedAtSignUp } from '../web/access/sign-up.ts';
import { modelNamed } from '../web/models/models.ts';

/** What all OpenID Connect providers share. The first run of `openid` brings it. */
export default class IdentitiesGenerator extends LoginMethodGenerator {
  override manifest(m: Manifest): void {
    this.addLoginMethod(m, 'user_identities', [
      'UserIdentity',
      'UserOpenidController',
      'UserOpenidSignupController',
      'UserIdentitiesController',
    ]);
    m.packages({ 'openid-client': '^6.9.1' });
    m.packages({ '@types/oidc-provider': '^9.16.1', 'oidc-provider': '^9.16.1' }, { dev: true });
    this.mixIntoApplicationController(m, 'openid');
    this.addRouteGroup(m, '/user', 'UserOpenidController', [
      ['get', '/openid/:provider', 'login'],
      ['post', '/openid/:provider/link', 'link'],
      ['get', '/openid/:provider/callback', 'callback'],
      ['get', '/account/confirm/openid/:provider', 'confirm'],
    ]);
    this.addFormRoutes(m, 'UserOpenidSignupController', 'openid/:provider/signup', [
      'show',
      'create',
    ]);
    this.addRoute(m, 'UserIdentitiesController', [
      'post',
      '/user/identities/:id/destroy',
      'destroy',
    ]);
    for (const page of ['login', 'signup'])
      this.addToPage(m, page, 'OpenidLogins', 'openid/logins');
    for (const field of fieldsAskedAtSignUp(this))
      askInOpenidTest(m, modelNamed(this.names), field);
  }
}
