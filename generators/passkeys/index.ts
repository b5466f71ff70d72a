import type { Manifest } from '../core/actions/manifest.ts';
import { Refusal } from '../core/words/refusal.ts';
import { LoginMethodGenerator } from '../web/access/login-method.ts';

export default class PasskeysGenerator extends LoginMethodGenerator {
  override manifest(m: Manifest): void {
    if (this.project.tree.exists('app/assets/.not-bundled'))
      throw new Refusal(
        'Passkeys need a script in app/assets, which holds files of your own from before railsish used that folder. Move them elsewhere, and delete app/assets/.not-bundled.',
      );
    this.addLoginMethod(m, 'user_passkeys', [
      'UserPasskey',
      'UserPasskeysController',
      'UserPasskeyLoginController',
    ]);
    // From 14.1 on, the server's package needs Node 22.
    m.packages({ '@simplewebauthn/browser': '^14.0.0', '@simplewebauthn/server': '~14.0.3' });
    this.mixIntoApplicationController(m, 'passkeys');
    this.addRouteGroup(m, '/user/passkeys', 'UserPasskeysController', [
      ['get', '', 'index'],
      ['post', '', 'create'],
      ['post', '/options', 'options'],
      ['get', '/:id/edit', 'edit'],
      ['post', '/:id/edit', 'update'],
      ['post', '/:id/destroy', 'destroy'],
    ]);
    this.addRouteGroup(m, '/user', 'UserPasskeyLoginController', [
      ['post', '/passkeys/login/options', 'options'],
      ['post', '/passkeys/login', 'create'],
      ['post', '/account/confirm/passkey/options', 'confirmOptions'],
      ['post', '/account/confirm/passkey', 'confirm'],
    ]);
    this.addToPage(m, 'login', 'PasskeyLogin', 'passkeys/login');
    m.readme('INSTALL', { transform: this.renamed });
  }
}
