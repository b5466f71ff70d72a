import { ApiCooksController } from '#app/controllers/api/cooks_controller.ts';
import { ApiRecipesController } from '#app/controllers/api/recipes_controller.ts';
import type { Router } from '#railsish';

export function cookbook(r: Router): void {
  r.resources('/cooks', ApiCooksController, { param: 'login' }, (r) => {
    r.member.post('follow');
    r.member.delete('follow', 'unfollow');
  });
  r.resources('/recipes', ApiRecipesController, { param: 'slug', keepJson: true }, (r) => {
    r.collection.get('feed');
    r.member.post('favourite', 'favour');
    r.member.delete('favourite', 'unfavour');
  });
}
