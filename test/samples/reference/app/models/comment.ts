import { Post } from '#app/models/post.ts';
import { User } from '#app/models/user.ts';
import { belongsTo, model, text } from '#railsish';

export class Comment extends model('comments', {
  body: text({ required: true }),
  post: belongsTo(() => Post, { required: true }),
  user: belongsTo(() => User),
}) {}
