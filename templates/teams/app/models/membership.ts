import { ROLES, type Role, rolesGrantedBy } from '#app/models/concerns/member_roles.ts';
import { currentRole, currentTeam, Team } from '#app/models/team.ts';
import { User } from '#app/models/user.ts';
import {
  belongsTo,
  db,
  enumeration,
  model,
  type Query,
  RecordInUse,
  SecurityViolation,
  sql,
  unrestricted,
} from '#railsish';
import { onWrite } from '#railsish/extend';

/** Nobody grants a role above their own. Code that runs without a role, such as a task, may grant any. */
export function demandToGrant(role: Role): void {
  const own = currentRole();
  if (own && !rolesGrantedBy(own).includes(role))
    throw new SecurityViolation('grant', `the role ${role}`);
}

/** The scope of `User`. Inside a team, forms and queries know only its members. */
export function onlyMembers(): { memberships: Query<Membership> } | true {
  const team = currentTeam.get();
  return team ? { memberships: Membership.where({ team_id: team.id }) } : true;
}

/** It runs in the transaction that has removed an owner, and undoes that by throwing. */
async function demandOwner(teamId: number): Promise<void> {
  // This locks the row. Without the lock, two owners could leave at the same moment.
  await db().updateTable('teams').set({ name: sql`name` }).where('id', '=', teamId).execute();
  const owner = await db()
    .selectFrom('memberships')
    .select('id')
    .where('team_id', '=', teamId)
    .where('role', '=', 'owner')
    .executeTakeFirst();
  if (!owner)
    throw new RecordInUse(
      'A team cannot lose its last owner. First make another member an owner, or destroy the team',
    );
}

/** Deletes those that a member could no longer send, so that a later promotion does not revive them. */
async function withdrawInvitations(inviterId: number, role: Role): Promise<void> {
  const beyond = ROLES.filter((each) => !rolesGrantedBy(role).includes(each));
  if (beyond.length === 0) return;
  await db()
    .deleteFrom('invitations')
    .where('inviter_id', '=', inviterId)
    .where('role', 'in', beyond)
    .execute();
}

export class Membership extends model('memberships', {
  team: belongsTo(() => Team, { required: true }),
  user: belongsTo(() => User, { required: true }),
  role: enumeration(ROLES, { required: true }),
}) {
  static {
    this.belongsToTenant('team');
    this.uniqueTogether('team', 'user');
    this.setByApp('user');
    this.letWrite('role', { if: ({ role }) => rolesGrantedBy(currentRole()).includes(role) });
    this.beforeSave((membership) => {
      if (membership.hasChanged('role')) demandToGrant(membership.role);
    });
    // Unlike a callback, a listener also hears of `updateAll` and `deleteAll`.
    onWrite(Membership, async (changes) => {
      for (const { before, after } of changes) {
        if (before?.role === 'owner') await demandOwner(before.team_id);
        if (before && after) await withdrawInvitations(after.id, after.role);
      }
    });
  }

  /** Adds a user to a team, whoever is asking. Someone who is a member already keeps their role. */
  static grant(team: Team, user: User | undefined, role: Role): Promise<Membership> {
    // Inside the team, a user who is not a member yet could not be found.
    return currentTeam.acrossAll(() =>
      unrestricted(() =>
        Membership.findOrCreateBy({ team_id: team.id, user_id: user?.id }, { role }),
      ),
    );
  }
}
