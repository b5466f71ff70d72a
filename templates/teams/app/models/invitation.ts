import { ROLES, rolesGrantedBy } from '#app/models/concerns/member_roles.ts';
import { demandToGrant, Membership } from '#app/models/membership.ts';
import { currentRole, currentTeam, hasRole, Team } from '#app/models/team.ts';
import { canonical, User } from '#app/models/user.ts';
import {
  belongsTo,
  currentUser,
  datetime,
  digest,
  enumeration,
  model,
  randomToken,
  secret,
  string,
  transaction,
  unrestricted,
} from '#railsish';

export const LIFETIME_DAYS = 7;

const DAY = 24 * 60 * 60_000;
const EMAIL_FORMAT = /^[^\s@<>(),;:"\\]+@[\p{L}\p{N}.-]+$/u;

/** Only the hash of its link's token is stored, so a copy of the table lets nobody join. */
export class Invitation extends model('invitations', {
  team: belongsTo(() => Team, { required: true }),
  email: string({ required: true, normalize: canonical, format: EMAIL_FORMAT }),
  role: enumeration(ROLES, { required: true, default: 'member' }),
  inviter: belongsTo(() => Membership, { required: true }),
  expires_at: datetime({ required: true }),
  digest: secret(string({ required: true, unique: true })),
}) {
  static {
    this.belongsToTenant('team');
    this.setByApp('inviter', 'expires_at');
    this.letSee(() => hasRole('admin'));
    this.letChange(() => ({ role: rolesGrantedBy(currentRole()) }));
    this.beforeSave(({ role }) => demandToGrant(role));
    this.validate(async ({ email, errors }) => {
      // Inside the team, this finds only its members.
      if (email && (await unrestricted(() => User.findBy({ email }))))
        errors.add('email', 'belongs to a member already');
    });
    // A new invitation replaces an earlier one, whose link then stops working.
    this.beforeCreate(({ email, team_id }) => Invitation.where({ email, team_id }).deleteAll());
  }

  /** The invitation that a link stands for, unless it can no longer be accepted. */
  static async lookUp(token: string): Promise<Invitation | undefined> {
    // Whoever opens the link is not a member yet.
    const invitation = await currentTeam.acrossAll(() =>
      unrestricted(() =>
        Invitation.where({ digest: digest(token) })
          .preload('team', 'inviter')
          .first(),
      ),
    );
    return invitation?.isOpen ? invitation : undefined;
  }

  /** It also ends if its sender could no longer send it. Otherwise, they could use it to get back in. */
  get isOpen(): boolean {
    return this.expires_at > new Date() && rolesGrantedBy(this.inviter.role).includes(this.role);
  }

  /** Makes the current user its sender, and returns the token for its link. The token is never known again. */
  async prepare(): Promise<string> {
    const token = randomToken();
    this.inviter = await Membership.findByOrThrow({ user_id: currentUser()?.id });
    this.expires_at = new Date(Date.now() + LIFETIME_DAYS * DAY);
    unrestricted(() => this.assign({ digest: digest(token) }));
    return token;
  }

  isFor(user: User): boolean {
    return canonical(unrestricted(() => user.email)) === this.email;
  }

  /** Returns whether the user has joined. Of several requests at once, that is true for one only. */
  async accept(user: User): Promise<boolean> {
    if (!this.isFor(user)) return false;
    return transaction(async () => {
      const deleted = await currentTeam.acrossAll(() =>
        unrestricted(() => Invitation.where({ id: this.id }).deleteAll()),
      );
      if (deleted > 0) await Membership.grant(this.team, user, this.role);
      return deleted > 0;
    });
  }
}
