import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import type { Role } from '#app/models/concerns/member_roles.ts';
import { currentTeam, hasRole, Team } from '#app/models/team.ts';
import { type Answer, type Controller, type Filter, HttpError } from '#railsish';

const WRITING_ACTIONS = ['new', 'create', 'edit', 'update', 'destroy'];

/** Someone who is not a member gets a 404, so that they do not learn whether the team exists. */
export async function enterTeam(
  controller: Controller,
  role: Role,
  parameter = 'team_id',
): Promise<Answer | undefined> {
  if (!controller.currentUser) return requireLogin(controller);
  const id = controller.param(parameter);
  const current = currentTeam.get();
  // An earlier filter of this request may have entered it.
  if (!current?.currentRole || String(current.id) !== id)
    currentTeam.set(await Team.findAsMember(id));
  if (!hasRole(role)) throw new HttpError(403, `This needs the role ${role}, or a higher one.`);
  return undefined;
}

/**
 * A filter for routes under /teams/:team_id: `this.before(requireMembership)`. It enters the team.
 * A viewer gets only as far as actions that are reached by GET.
 */
export function requireMembership(controller: Controller): Promise<Answer | undefined> {
  const isReading = ['GET', 'HEAD'].includes(controller.request.method);
  return enterTeam(controller, isReading ? 'viewer' : 'member');
}
requireMembership.admits = (action: string): boolean =>
  hasRole(WRITING_ACTIONS.includes(action) ? 'member' : 'viewer');

/** The same for a role of your choice: `this.before(requireRole('admin'), { only: ['destroy'] })`. */
export function requireRole(role: Role): Filter {
  const filter: Filter = (controller) => enterTeam(controller, role);
  filter.admits = () => hasRole(role);
  // `npm run routes` shows this name.
  return Object.defineProperty(filter, 'name', { value: `requireRole(${role})` });
}
