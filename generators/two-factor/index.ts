import type { Manifest } from '../core/actions/manifest.ts';
import { flag } from '../core/words/flags.ts';
import { Refusal } from '../core/words/refusal.ts';
import { LoginMethodGenerator } from '../web/access/login-method.ts';
import { ROLES } from '../web/access/ownership.ts';

export default class TwoFactorGenerator extends LoginMethodGenerator {
  override readonly flags = {
    require: flag.choice(['nobody', 'administrators', 'everyone'], 'Who must have a second factor'),
  };

  override manifest(m: Manifest): void {
    const requiredOf = this.flags.require.value;
    if (requiredOf === 'administrators') {
      if (!this.project.tree.exists(ROLES))
        throw new Refusal(
          `--require=administrators needs an app that has administrators. Run this first: ${this.commandFor('model-security')}`,
        );
      m.needs(ROLES);
    }
    this.addLoginMethod(m, 'user_second_factors', [
      'UserSecondFactor',
      'UserRecoveryCode',
      'UserTwoFactorController',
      'UserCodeController',
    ]);
    m.template('two_factor.ts', 'config/two_factor.ts', { assigns: { requiredOf } });
    m.packages({ jose: '^6.3.1', otpauth: '^9.6.0', uqr: '^0.1.3' });
    this.mixIntoApplicationController(m, 'twoFactor');
    this.addRouteGroup(m, '/user/two_factor', 'UserTwoFactorController', [
      ['get', '', 'show'],
      ['post', '', 'create'],
      ['get', '/new', 'new'],
      ['get', '/recovery_codes', 'codes'],
      ['post', '/recovery_codes', 'renewCodes'],
      ['post', '/destroy', 'destroy'],
    ]);
    this.addRouteGroup(m, '/user', 'UserCodeController', [
      ['get', '/two_factor/login', 'show'],
      ['post', '/two_factor/login', 'create'],
      ['post', '/account/confirm/code', 'confirm'],
    ]);
    m.readme('INSTALL', { transform: this.renamed });
  }
}
