import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { ApiToken } from '#app/models/api_token.ts';
import type { User } from '#app/models/user.ts';
import TokensView from '#app/views/user/tokens.tsx';
import { HttpError, throttle, transaction } from '#railsish';

/** How long a form is remembered as sent. A browser can keep its page open, and send it again, for a long time. */
const SENT_FORM_MINUTES = 365 * 24 * 60;

/** The page on which users make and revoke their tokens. */
export class UserTokensController extends ApplicationController {
  static {
    this.before(requireLogin);
  }

  get #user(): User {
    if (!this.currentUser) throw new HttpError(401);
    return this.currentUser;
  }

  index() {
    return this.#page(ApiToken.build());
  }

  /** It does not redirect, so that the token is in no cookie and no address. */
  async create() {
    const draft = ApiToken.build().fill(this.body, ['name', 'expires_at']);
    try {
      const token = await transaction(async () => {
        const issued = await draft.issueTo(this.#user);
        if (issued) await this.#countForm(draft);
        return issued;
      });
      return token ? this.#page(ApiToken.build(), token) : this.#page(draft);
    } catch (error) {
      if (!(error instanceof HttpError && error.status === 429)) throw error;
      const notice =
        'That token was created earlier, and is shown only once. If you did not copy it, revoke it and create another.';
      return this.redirect('/user/tokens', { notice });
    }
  }

  async destroy() {
    const token = await ApiToken.where({ user: this.#user }).find(this.params.id);
    await token.destroy();
    return this.redirect('/user/tokens', { notice: 'The token is revoked.' });
  }

  /** Reloading the page that shows a token sends its form again. This throws a 429 then, which undoes the new token. */
  async #countForm({ name, expires_at }: ApiToken): Promise<void> {
    const form = this.param('_form_id');
    const key = JSON.stringify(['token form', this.#user.id, form, name, expires_at]);
    if (form) await throttle({ key, attempts: 1, minutes: SENT_FORM_MINUTES });
  }

  async #page(draft: ApiToken, issued?: string) {
    const props = { draft, issued, tokens: await ApiToken.of(this.#user) };
    return this.render(TokensView, props, { status: draft.errors.isEmpty ? 200 : 422 });
  }
}
