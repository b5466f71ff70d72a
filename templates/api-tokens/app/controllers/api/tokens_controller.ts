import { ApiController } from '#app/controllers/api_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { ApiToken } from '#app/models/api_token.ts';
import { z } from '#railsish';
import { endpoints } from '#railsish/api';

const moment = z.iso.datetime({ offset: true }).transform((text) => new Date(text));

export class ApiTokensController extends endpoints(ApiController, {
  create: {
    summary: 'Get a token',
    description: 'It is shown this once. Without expires_at, it lasts until the password changes.',
    body: z.object({
      login: z.string(),
      password: z.string(),
      code: z.string().optional().describe('Needed if the account has a second factor.'),
      name: z.string().min(1).max(80),
      expires_at: moment.nullish(),
    }),
    answers: { 201: z.object({ token: z.string() }), 429: z.object({ error: z.string() }) },
  },
  destroy: { summary: 'End the token that is sent', answers: { 204: null } },
}) {
  static {
    this.skipBefore(requireLogin);
    this.before(requireLogin, { only: ['destroy'] });
  }

  /** A client may ask for a new token while it still sends one that has ended. */
  override sentToken(): string | undefined {
    return this.actionName === 'create' ? undefined : super.sentToken();
  }

  async create() {
    const { login, password, name, expires_at } = this.input('create').body;
    this.currentUser = await this.userByPassword(login, password);
    return this.json({ token: await ApiToken.issue(this.user, name, expires_at) }, 201);
  }

  async destroy() {
    await this.currentToken?.destroy();
    return this.head(204);
  }
}
