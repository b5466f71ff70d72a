import { User } from '#app/models/user.ts';
import { belongsTo, boolean, model, string, unrestricted } from '#railsish';

/**
 * A user's account at an OpenID Connect provider. Only its issuer and subject identify it. The email
 * is for display: an address can change hands, and some providers let anyone claim any address.
 */
export class UserIdentity extends model('user_identities', {
  user: belongsTo(() => User, { required: true }),
  provider: string({ required: true }),
  issuer: string({ required: true, trim: false }),
  subject: string({ required: true, trim: false }),
  email: string(),
  // It made the account, under an email that the provider had not verified.
  has_unproven_email: boolean(),
}) {
  static {
    this.uniqueTogether('issuer', 'subject');
  }

  static of(user: User) {
    return UserIdentity.where({ user_id: user.id }).order('id');
  }

  /** Whoever asks is not logged in yet, so a row rule would hide their user. */
  static lookUp(key: { issuer: string; subject: string }): Promise<UserIdentity | undefined> {
    const { issuer, subject } = key;
    return unrestricted(() => UserIdentity.where({ issuer, subject }).preload('user').first());
  }
}
