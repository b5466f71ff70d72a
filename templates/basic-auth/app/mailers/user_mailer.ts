import type { User } from '#app/models/user.ts';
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
}
