import { cookJson } from '#app/controllers/api/shapes.ts';
import { ApiController } from '#app/controllers/api_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { ApiToken } from '#app/models/api_token.ts';
import { User } from '#app/models/user.ts';
import { z } from '#railsish';
import { endpoints } from '#railsish/api';

export class ApiCooksController extends endpoints(ApiController, {
  create: {
    summary: 'Sign up',
    body: z.object({ login: z.string(), email: z.email(), password: z.string() }),
    answers: { 201: { token: z.string(), cook: cookJson } },
  },
  show: { answers: { 200: cookJson } },
  follow: { answers: { 200: cookJson } },
  unfollow: { answers: { 200: cookJson } },
}) {
  static {
    this.before(requireLogin, { only: ['follow', 'unfollow'] });
  }

  async create() {
    const { body } = this.input('create');
    await this.throttleSignups();
    const user = await User.create({ ...body, password_confirmation: body.password });
    return this.json(
      { token: await ApiToken.issue(user, 'Sign-up'), cook: await cookJson(user) },
      201,
    );
  }

  async show() {
    return this.json(await cookJson(await this.#cook()));
  }

  async follow() {
    await this.user.addLinks('idols', await this.#cook());
    return this.show();
  }

  async unfollow() {
    await this.user.removeLinks('idols', await this.#cook());
    return this.show();
  }

  #cook() {
    return User.findByOrThrow({ login: this.param('login') });
  }
}
