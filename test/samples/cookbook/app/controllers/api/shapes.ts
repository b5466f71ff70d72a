import { Recipe } from '#app/models/recipe.ts';
import { User } from '#app/models/user.ts';
import { currentUser, jsonShape } from '#railsish';

export const cookJson = jsonShape(User, [], {
  name: 'login',
  followers: { count: 'users_as_idol' },
  followed: { matches: () => ({ users_as_idol: currentUser() ?? [] }) },
});

export const recipeJson = jsonShape(Recipe, ['slug', 'title', 'steps'], {
  publishedAt: 'created_at',
  cook: { from: 'cook', as: cookJson },
  tags: { from: 'tags', as: (tag) => tag.name },
  favourites: { count: 'users_as_favourite' },
  favourite: { matches: () => ({ users_as_favourite: currentUser() ?? [] }) },
});
