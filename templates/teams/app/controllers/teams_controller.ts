import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { enterTeam } from '#app/controllers/concerns/memberships.ts';
import { Team } from '#app/models/team.ts';
import { type Controller, scaffold } from '#railsish';

function enterOwnTeam(controller: Controller) {
  return enterTeam(controller, 'viewer', 'id');
}

/** The model's row rules limit the list to the user's teams, and let only an owner change one. */
export class TeamsController extends scaffold(ApplicationController, Team, { perPage: 50 }) {
  static {
    this.before(requireLogin);
    this.before(enterOwnTeam, { only: ['show', 'edit', 'update', 'destroy'] });
  }
}
