import { isAtLeast, ROLES, type Role } from '#app/models/concerns/member_roles.ts';
import { Membership } from '#app/models/membership.ts';
import type { User } from '#app/models/user.ts';
import {
  currentUser,
  db,
  hasMany,
  model,
  type Query,
  RecordNotFound,
  string,
  tenancy,
  unrestricted,
} from '#railsish';
import { describeModel } from '#railsish/extend';

/** How many teams the switcher offers. The rest are in the full list. */
const MOST_LISTED = 10;

export class Team extends model('teams', {
  name: string({ required: true, maxLength: 80 }),
  memberships: hasMany(() => Membership),
}) {
  /** The current user's role. It is set only by `findAsMember`. */
  currentRole: Role | undefined;
  /** For the switcher: the current user's other teams. They are set only by `findAsMember`. */
  alternatives: Team[] = [];

  static {
    // There is no rule for the site's administrators, who see a team only as its members.
    this.letSee((user) => Team.joinedBy(user));
    this.letChange((user) => Team.joinedBy(user, ['owner']));
    this.validate((team) => {
      if (team.isNew && !currentUser())
        team.errors.add('base', 'A team needs an owner. Create it inside asUser(owner, …)');
    });
    this.afterCreate((team) => Membership.grant(team, currentUser(), 'owner'));
  }

  /** The teams in which the user has one of these roles. */
  static joinedBy(user: User, roles: readonly Role[] = ROLES): Query<Team> {
    // Not through the model, whose queries are limited to the current team.
    const ids = db()
      .selectFrom('memberships')
      .select('team_id')
      .where('user_id', '=', user.id)
      .where('role', 'in', roles);
    return Team.query().modify((select) => select.where('teams.id', 'in', ids));
  }

  /**
   * Loads one of the current user's teams, and throws `RecordNotFound` for any other. Nothing is
   * cached between requests, so a change of role counts at once.
   */
  static async findAsMember(id: unknown): Promise<Team> {
    const [team_id, user_id] = [describeModel(Team).parseKey(id), currentUser()?.id];
    if (typeof team_id !== 'number' || !user_id) throw new RecordNotFound('Team not found');
    // The switcher needs these, and the one that is wanted is nearly always among them.
    const joined = await loadMemberships({ user_id });
    const own =
      joined.find((membership) => membership.team_id === team_id) ??
      (await loadMemberships({ user_id, team_id }))[0];
    if (!own) throw new RecordNotFound('Team not found');
    const { team, role } = own;
    team.currentRole = role;
    team.alternatives = joined
      .filter((other) => other !== own)
      .map((other) => other.team)
      .sort((a, b) => a.name.localeCompare(b.name, 'en'));
    return team;
  }
}

function loadMemberships(conditions: { user_id: number; team_id?: number }): Promise<Membership[]> {
  return currentTeam.acrossAll(() =>
    unrestricted(() => Membership.where(conditions).preload('team').limit(MOST_LISTED).all()),
  );
}

/** Every model that calls `belongsToTenant('team')` is limited to the current team. */
export const currentTeam = tenancy('team', Team, {
  // A job has the rights that its user has when it runs, not those from when it was enqueued.
  load: (id) => (currentUser() ? Team.findAsMember(id) : unrestricted(() => Team.find(id))),
  isReadOnly: (team) => team.currentRole === 'viewer',
});

/** The current user's role in the current team. There is none if code has entered by `with`. */
export function currentRole(): Role | undefined {
  return currentTeam.get()?.currentRole;
}

/** Whether the current user has this role in the current team, or a higher one. */
export function hasRole(role: Role): boolean {
  return isAtLeast(currentRole(), role);
}
