import { Comment } from '#app/models/comment.ts';
import { Tag } from '#app/models/tag.ts';
import { User } from '#app/models/user.ts';
import {
  attachment,
  belongsTo,
  boolean,
  datetime,
  enumeration,
  hasMany,
  integer,
  manyToMany,
  model,
  string,
  text,
} from '#railsish';

export class Post extends model('posts', {
  title: string({ required: true }),
  body: text(),
  published: boolean(),
  published_at: datetime(),
  status: enumeration(['draft', 'live', 'archived'], { required: true, default: 'draft' }),
  views: integer({ required: true, default: 0 }),
  cover: attachment(),
  user: belongsTo(() => User, { required: true }),
  comments: hasMany(() => Comment),
  tags: manyToMany(() => Tag, { through: 'posts_tags', keys: ['post_id', 'tag_id'] }),
}) {}
