import type { User } from '#app/models/user.ts';
import EmailChangeHtml from '#app/views/user_mailer/email_change.html.tsx';
import emailChangeText from '#app/views/user_mailer/email_change.text.ts';
import { appUrl, Mailer } from '#railsish';

const VIEWS = { html: EmailChangeHtml, text: emailChangeText };

export class UserEmailMailer extends Mailer {
  /** To the new address. */
  confirmation(user: User, email: string, token: string, from?: string) {
    const news = 'If it was you who asked to use this address for your account, confirm it here:';
    const url = appUrl(`/user/activate/${user.id}?token=${token}`);
    const props = { login: user.login, news, url };
    return this.mail({ ...VIEWS, from, to: email, subject: 'Confirm your new email', props });
  }

  /** To the address that the account still has. */
  requested(user: User, email: string, from?: string) {
    const news = `Your email will change to ${email} once that is confirmed. If you did not ask for this, change your password, which stops it.`;
    const props = { login: user.login, news };
    return this.mail({
      ...VIEWS,
      from,
      to: user.email,
      subject: 'Your email is about to change',
      props,
    });
  }

  changed(user: User, oldEmail: string, from?: string) {
    const news = `Your email has been changed to ${user.email}. If you did not ask for this, tell an administrator.`;
    const props = { login: user.login, news };
    return this.mail({
      ...VIEWS,
      from,
      to: oldEmail,
      subject: 'Your email has been changed',
      props,
    });
  }
}
