import { Post } from '#app/models/post.ts';
import { boolean, hasMany, model, secret, string } from '#railsish';

export class User extends model('users', {
  email: string({ required: true, unique: true }),
  name: string(),
  admin: boolean(),
  time_zone: string(),
  password_hash: secret(string()),
  posts: hasMany(() => Post),
}) {}

declare module '#railsish' {
  interface AppTypes {
    user: User;
  }
}
