// Type-checked inside a generated app. Each line under an expect-error comment has to be refused.
import {
  belongsTo,
  boolean,
  Controller,
  datetime,
  decimal,
  enumeration,
  hasMany,
  model,
  routes,
  string,
} from '#railsish';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

export class Author extends model('authors', {
  name: string({ required: true }),
  posts: hasMany(() => Post),
}) {}

export class Post extends model('posts', {
  title: string({ required: true }),
  price: decimal(),
  done: boolean(),
  at: datetime(),
  status: enumeration(['draft', 'live'], { required: true }),
  author: belongsTo(() => Author, { required: true }),
  parent: belongsTo(() => Post),
}) {
  static {
    this.validate((post) => post.errors.add('title', post.title));
    // @ts-expect-error
    this.validate((post) => post.errors.add('titel', 'is dull'));
  }

  publish() {
    return this.update({ status: 'live' });
  }
}

const post = await Post.where({ status: ['live'] })
  .order('title')
  .preload('author')
  .find(1);
export const checks: [
  Same<typeof post, Post>,
  Same<typeof post.title, string>,
  Same<typeof post.price, string | null>,
  Same<typeof post.done, boolean>,
  Same<typeof post.at, Date | null>,
  Same<typeof post.status, 'draft' | 'live'>,
  Same<typeof post.author_id, number>,
  Same<typeof post.author.posts, Post[]>,
  Same<typeof post.parent, Post | null>,
] = [true, true, true, true, true, true, true, true, true];

// @ts-expect-error
Post.create({ titel: 'Hello' });
// @ts-expect-error
post.update({ status: 'gone' });
// @ts-expect-error
Post.where({ titel: 'Hello' });
// @ts-expect-error
Post.order('titel');
// @ts-expect-error
Post.preload('title');
// @ts-expect-error
post.id = 2;
// @ts-expect-error
string({ requird: true });

const view = ({ title }: { title: string }) => title;

class PagesController extends Controller {
  static {
    this.before((controller) => controller.home, { only: ['home'] });
    // @ts-expect-error
    this.before(() => {}, { only: ['hoem'] });
  }

  home() {
    return this.render(view, { title: 'Hello' });
  }

  wrong() {
    // @ts-expect-error
    this.render(view);
    // @ts-expect-error
    return this.render(view, { titel: 'Hello' });
  }
}

routes((r) => {
  r.get('/', PagesController, 'home');
  // @ts-expect-error
  r.get('/', PagesController, 'hoem');
  // @ts-expect-error
  r.get('/', PagesController, 'render');
});

class Guarded extends Post {
  static {
    this.letAccess(['title', 'author'], { if: (post, user) => post.author_id === user?.id });
    this.letRead('all', { if: 'isOpen' });
    this.letSee(() => ({ status: 'live' }), { visitors: true });
    this.letSee(() => ({ status: ['draft'] }));
    // @ts-expect-error
    this.letSee(() => ({ status: 'gone' }), { visitors: true });
    // @ts-expect-error
    this.letRead(['titel'], { if: () => true });
    // @ts-expect-error
    this.letRead('title', { if: 'isOpne' });
  }

  isOpen() {
    return this.done;
  }
}
Guarded.build().isReadable('title');
