import { ApplicationController } from '#app/controllers/application_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { ApiToken } from '#app/models/api_token.ts';
import type { User } from '#app/models/user.ts';
import TokensView from '#app/views/user/tokens.tsx';
import { HttpError } from '#railsish';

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
    const token = await draft.issueTo(this.#user);
    return token ? this.#page(ApiToken.build(), token) : this.#page(draft);
  }

  async destroy() {
    const token = await ApiToken.where({ user: this.#user }).find(this.params.id);
    await token.destroy();
    return this.redirect('/user/tokens', { notice: 'The token is revoked.' });
  }

  async #page(draft: ApiToken, issued?: string) {
    const props = { draft, issued, tokens: await ApiToken.of(this.#user) };
    return this.render(TokensView, props, { status: draft.errors.isEmpty ? 200 : 422 });
  }
}
