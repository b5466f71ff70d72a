import type { Role } from '#app/models/concerns/member_roles.ts';
import { db } from '#railsish';
import teamFixtures from '#test/fixtures/teams.ts';
import userFixtures from '#test/fixtures/users.ts';

type Roles = Partial<Record<Parameters<typeof teamFixtures.id>[0], Role | null>>;

/**
 * Sets a user's roles, by the labels of fixtures and without any check. `null` ends a membership:
 * `await setRoles('one', { one: null, two: 'owner' })`.
 */
export async function setRoles(user: Parameters<typeof userFixtures.id>[0], roles: Roles) {
  for (const label of ['one', 'two'] as const) {
    const [role, now] = [roles[label], new Date()];
    const pair = { team_id: teamFixtures.id(label), user_id: userFixtures.id(user) };
    if (role === null)
      await db()
        .deleteFrom('memberships')
        .where((where) => where.and(pair))
        .execute();
    else if (role)
      await db()
        .insertInto('memberships')
        .values({ ...pair, role, created_at: now, updated_at: now })
        .onConflict((conflict) => conflict.columns(['team_id', 'user_id']).doUpdateSet({ role }))
        .execute();
  }
}
