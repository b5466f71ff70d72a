import { recipeJson } from '#app/controllers/api/shapes.ts';
import { ApiController } from '#app/controllers/api_controller.ts';
import { requireLogin } from '#app/controllers/concerns/authentication.ts';
import { Recipe } from '#app/models/recipe.ts';
import { Tag } from '#app/models/tag.ts';
import { User } from '#app/models/user.ts';
import { type Query, transaction, z } from '#railsish';
import { endpoints } from '#railsish/api';

const paging = z.object({ limit: z.coerce.number().int().min(1).max(100).default(20) });
const list = { 200: { recipes: [recipeJson], count: z.int() } };
const one = { answers: { 200: recipeJson } };

export class ApiRecipesController extends endpoints(ApiController, {
  index: { query: paging.extend({ tag: z.string().optional() }), answers: list },
  feed: { summary: 'The recipes of those whom I follow', query: paging, answers: list },
  create: {
    body: z.object({
      title: z.string(),
      steps: z.string(),
      tags: z.array(z.string()).max(10).default([]),
    }),
    answers: { 201: recipeJson },
  },
  show: one,
  favour: one,
  unfavour: one,
  destroy: { answers: { 204: null } },
}) {
  static {
    this.before(requireLogin, { except: ['index', 'show'] });
  }

  index() {
    const { tag, limit } = this.input('index').query;
    return this.#list(Recipe.where(tag ? { tags: Tag.where({ name: tag }) } : {}), limit);
  }

  feed() {
    return this.#list(
      Recipe.where({ cook: User.where({ users_as_idol: this.user }) }),
      this.input('feed').query.limit,
    );
  }

  async create() {
    const { tags: names, ...fields } = this.input('create').body;
    const recipe = await transaction(async () => {
      const tags = await Promise.all(names.map((name) => Tag.findOrCreateBy({ name })));
      return Recipe.create({
        ...fields,
        tags,
        slug: fields.title.toLowerCase().replaceAll(' ', '-'),
      });
    });
    return this.json(await recipeJson(recipe), 201);
  }

  async show() {
    return this.json(await recipeJson(await this.#recipe()));
  }

  async favour() {
    await this.user.addLinks('favourites', await this.#recipe());
    return this.show();
  }

  async unfavour() {
    await this.user.removeLinks('favourites', await this.#recipe());
    return this.show();
  }

  async destroy() {
    await (await this.#recipe()).destroy();
    return this.head(204);
  }

  #recipe() {
    return Recipe.findByOrThrow({ slug: this.param('slug') });
  }

  async #list(query: Query<Recipe>, limit: number) {
    const recipes = await recipeJson(await query.order('id', 'desc').limit(limit).all());
    return this.json({ recipes, count: await query.count() });
  }
}
