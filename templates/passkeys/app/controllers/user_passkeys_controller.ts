import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { confirmationFor, requireConfirmation } from '#app/controllers/concerns/confirmation.ts';
import { finishLoginChange, removeLoginMethod } from '#app/controllers/concerns/login_changes.ts';
import {
  finishRegistration,
  startRegistration,
} from '#app/controllers/concerns/passkey_challenges.ts';
import { UserPasskey } from '#app/models/user_passkey.ts';
import EditPasskeyView from '#app/views/user/passkeys/edit.tsx';
import PasskeysView from '#app/views/user/passkeys/list.tsx';
import { HttpError, submit, unrestricted } from '#railsish';

const PAGE = '/user/passkeys';
const LONGEST_NAME = 80;

/** The pages on which users add, name and remove their passkeys. */
export class UserPasskeysController extends ApplicationController {
  static {
    this.before(requireLogin);
    // `create` needs the challenge that `options` gives, so that is where the user confirms.
    this.before(requireConfirmation(PAGE), { only: ['options'] });
  }

  async index() {
    return this.render(PasskeysView, {
      passkeys: await this.#own().all(),
      confirmation: await confirmationFor(this, PAGE),
    });
  }

  async options() {
    // By the time of `create`, the device has stored the passkey. So the name is checked now.
    if (this.param('name').length > LONGEST_NAME)
      throw new HttpError(422, `The name can have at most ${LONGEST_NAME} characters.`);
    return this.json(await startRegistration(this));
  }

  async create() {
    const fields = await finishRegistration(this);
    const name = this.param('name').trim() || 'Passkey';
    const passkey = fields && UserPasskey.build({ ...fields, name, user: this.loggedInUser() });
    if (!passkey || !(await unrestricted(() => passkey.save()))) {
      const alert = 'The passkey could not be added. Please try again.';
      return this.wantsJson ? this.json({ error: alert }, 422) : this.redirect(PAGE, { alert });
    }
    await finishLoginChange(this, `The passkey "${passkey.name}" has been added.`);
    return this.#done('The passkey has been added.');
  }

  async edit() {
    return this.render(EditPasskeyView, { passkey: await this.#own().find(this.params.id) });
  }

  async update() {
    const passkey = await this.#own().find(this.params.id);
    return (await submit(passkey.fill(this.body, ['name'])))
      ? this.#done('The passkey has been renamed.')
      : this.renderInvalid(passkey, EditPasskeyView, { passkey });
  }

  async destroy() {
    const passkey = await this.#own().find(this.params.id);
    const remove = () => passkey.destroy();
    const halt = await removeLoginMethod(this, { page: PAGE, isWay: true, remove });
    if (halt) return halt;
    await finishLoginChange(this, `The passkey "${passkey.name}" has been removed.`);
    return this.#done('The passkey has been removed. You can also delete it from your device.');
  }

  #own() {
    return UserPasskey.of(this.loggedInUser());
  }

  #done(notice: string) {
    return this.wantsJson ? this.head(204) : this.redirect(PAGE, { notice });
  }
}
