import type { User } from '#app/models/user.ts';
import ActivationHtml from '#app/views/user_mailer/activation.html.tsx';
import activationText from '#app/views/user_mailer/activation.text.ts';
import { appUrl, Mailer } from '#railsish';

export class UserActivationMailer extends Mailer {
  activation(user: User, token: string, from?: string) {
    return this.mail({
      from,
      to: user.email,
      subject: 'Activate your account',
      html: ActivationHtml,
      text: activationText,
      props: { login: user.login, url: appUrl(`/user/activate/${user.id}?token=${token}`) },
    });
  }
}
