import {
  activateWaiting,
  sendActivationLink,
  throttleActivationLinks,
} from '#app/controllers/concerns/activation.ts';
import {
  type authentication,
  type EmailOutcome,
  requireLogin,
} from '#app/controllers/concerns/authentication.ts';
import { submitWithEmail } from '#app/controllers/concerns/email_change.ts';
import { isAdministrator } from '#app/models/concerns/roles.ts';
import type { User } from '#app/models/user.ts';
import { UserSettings } from '#app/models/user_settings.ts';
import { type Answer, type Controller, concern, HttpError, unrestricted } from '#railsish';

export { sendActivationLink };

/** A filter: `this.before(requireAdmin)`. */
export function requireAdmin(controller: Controller): Answer | undefined {
  if (controller.currentUser && !isAdministrator())
    throw new HttpError(403, 'Only an administrator may do this.');
  return requireLogin(controller);
}
requireAdmin.admits = isAdministrator;

function isActivated(user: User): boolean {
  return unrestricted(() => user.activated);
}

function emailOf(user: User): string {
  return unrestricted(() => user.email);
}

export const authorization = concern(
  (Base: ReturnType<typeof authentication<typeof Controller>>) =>
    class extends Base {
      /** A session comes first: a Basic header beside it is meant for a proxy in front of the app. */
      override async identify(): Promise<User | undefined> {
        const user = await super.identify();
        return user && isActivated(user) ? user : this.#identifyByBasic();
      }

      /** For clients that send it unasked. No challenge is sent, so what a browser sends is not for us. */
      async #identifyByBasic(): Promise<User | undefined> {
        const { headers } = this.request;
        const [, encoded] = /^Basic +(\S+)$/i.exec(headers.authorization ?? '') ?? [];
        if (!encoded || (headers['sec-fetch-dest'] ?? 'empty') !== 'empty') return undefined;
        const [name = '', ...rest] = Buffer.from(encoded, 'base64').toString().split(':');
        const user = await this.checkPassword(name, rest.join(':'));
        if (user && isActivated(user)) return user;
        throw new HttpError(401, 'The login or the password is wrong.');
      }

      /** A reset link proves as much as an activation link does. */
      override async mailboxProven(user: User): Promise<void> {
        if (unrestricted(() => user.awaits_activation)) await activateWaiting(user);
      }

      override async loginRefusal(user: User): Promise<string | undefined> {
        if (isActivated(user)) return super.loginRefusal(user);
        if (!unrestricted(() => user.awaits_activation))
          return 'This account has been deactivated.';
        // The first mail may have been lost, or its link have expired.
        await throttleActivationLinks(user);
        sendActivationLink(user);
        return `This account is not activated yet. A new link is on its way to your email, ${emailOf(user)}.`;
      }

      override async welcomeNewUser(user: User): Promise<Answer> {
        if (isActivated(user)) return super.welcomeNewUser(user);
        sendActivationLink(user);
        const notice = `A link to activate your account is on its way to your email, ${emailOf(user)}.`;
        return this.wantsJson ? this.json(user, 202) : this.redirect('/user/login', { notice });
      }

      override submitNewEmail(user: User, oldEmail: string): Promise<EmailOutcome> {
        return submitWithEmail(user, oldEmail);
      }

      override mailSender(): Promise<string | undefined> {
        return UserSettings.senderAddress();
      }
    },
);
