import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireRole } from '#app/controllers/concerns/memberships.ts';
import { Membership } from '#app/models/membership.ts';
import { currentTeam } from '#app/models/team.ts';
import { RecordInUse, scaffold, submitDestroy, unrestricted } from '#railsish';

function listPath(): string {
  return `/teams/${currentTeam.id}/memberships`;
}

/** People join by invitation. The model decides whose role a user may change, and whom they may remove. */
export class MembershipsController extends scaffold(ApplicationController, Membership, {
  pluralName: 'Members',
  perPage: 50,
  except: ['new', 'create'],
}) {
  static {
    this.before(requireRole('viewer'));
    this.rescue(RecordInUse, ({ message }, controller) =>
      controller.wantsJson ? undefined : controller.redirect(listPath(), { alert: message }),
    );
  }

  override async destroy() {
    const membership = await Membership.find(this.params.id);
    const isLeaving = membership.user_id === this.currentUser?.id;
    // Everyone may leave, whatever their role.
    await (isLeaving ? unrestricted(() => membership.destroy()) : submitDestroy(membership));
    if (this.wantsJson) return this.head(204);
    return isLeaving
      ? this.redirect('/teams', { notice: `You have left ${currentTeam.get()}.` })
      : this.redirect(listPath(), { notice: 'The member has been removed.' });
  }
}
