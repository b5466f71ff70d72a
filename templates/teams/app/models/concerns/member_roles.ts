/**
 * From the lowest to the highest. Each role may do all that the lower ones may:
 *
 * - A viewer reads the team's records.
 * - A member also creates, changes and destroys them.
 * - An admin also invites, changes and removes members.
 * - An owner also renames and destroys the team.
 */
export const ROLES = ['viewer', 'member', 'admin', 'owner'] as const;

export type Role = (typeof ROLES)[number];

export function isAtLeast(role: Role | undefined, wanted: Role): boolean {
  return role !== undefined && ROLES.indexOf(role) >= ROLES.indexOf(wanted);
}

/** The roles that someone with this role may give to others, and take from them. */
export function rolesGrantedBy(role: Role | undefined): Role[] {
  return isAtLeast(role, 'admin') ? ROLES.filter((each) => isAtLeast(role, each)) : [];
}
