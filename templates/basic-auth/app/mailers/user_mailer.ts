import type { User } from '#app/models/user.ts';
import EmailChangedHtml from '#app/views/user_mailer/email_changed.html.tsx';
import emailChangedText from '#app/views/user_mailer/email_changed.text.ts';
import LoginChangedHtml from '#app/views/user_mailer/login_changed.html.tsx';
import loginChangedText from '#app/views/user_mailer/login_changed.text.ts';
import ResetPasswordHtml from '#app/views/user_mailer/reset_password.html.tsx';
import resetPasswordText from '#app/views/user_mailer/reset_password.text.ts';
import { appUrl, Mailer } from '#railsish';

export class UserMailer extends Mailer {
  resetPassword(user: User, token: string, from?: string) {
    return this.mail({
      from,
      to: user.email,
      subject: 'Reset your password',
      html: ResetPasswordHtml,
      text: resetPasswordText,
      props: { login: user.login, url: appUrl(`/user/reset_password?token=${token}`) },
    });
  }

  /** It leaves out the new address, since a mistyped old one may be a stranger's. */
  emailChanged(user: User, oldEmail: string, from?: string) {
    return this.mail({
      from,
      to: oldEmail,
      subject: 'Your email has been changed',
      html: EmailChangedHtml,
      text: emailChangedText,
      props: { login: user.login },
    });
  }

  /** `news` is a sentence that says what has changed. */
  loginChanged(user: User, news: string, from?: string) {
    return this.mail({
      from,
      to: user.email,
      subject: 'Security notice for your account',
      html: LoginChangedHtml,
      text: loginChangedText,
      props: { login: user.login, news },
    });
  }
}
