import {
  belongsTo,
  decimal,
  enumeration,
  hasMany,
  hasOne,
  integer,
  json,
  manyToMany,
  model,
  string,
  text,
} from '#railsish';
import { Schema } from '../../runtime/src/database/schema/schema.ts';
import { useTables } from './runtime.ts';

export class Author extends model('authors', {
  name: string({ required: true }),
  articles: hasMany(() => Article),
  profile: hasOne(() => Profile, { dependent: 'destroy' }),
  follows: manyToMany(() => Author, {
    through: 'authors_follows',
    keys: ['author_id', 'follow_id'],
  }),
  clubs: manyToMany(() => Club, { through: () => Membership, keys: ['author_id', 'club_id'] }),
}) {}

export class Profile extends model('profiles', {
  bio: text(),
  author: belongsTo(() => Author, { unique: true }),
}) {}

export class Article extends model('articles', {
  title: string({ required: true }),
  status: enumeration(['draft', 'live']),
  views: integer(),
  price: decimal({ precision: 12, scale: 2 }),
  meta: json(),
  author: belongsTo(() => Author),
  replies: hasMany(() => Reply),
  tags: manyToMany(() => Tag, { through: 'articles_tags', keys: ['article_id', 'tag_id'] }),
}) {}

export class Tag extends model('tags', {
  name: string({ required: true }),
  articles: manyToMany(() => Article, {
    through: 'articles_tags',
    keys: ['tag_id', 'article_id'],
    inverse: true,
  }),
}) {}

export class Reply extends model('replies', {
  body: string(),
  article: belongsTo(() => Article, { required: true }),
  author: belongsTo(() => Author),
}) {}

export class Club extends model('clubs', { name: string() }) {}

export class Membership extends model('memberships', {
  role: string(),
  author: belongsTo(() => Author, { required: true }),
  club: belongsTo(() => Club, { required: true }),
}) {
  static {
    this.uniqueTogether('author', 'club');
    this.beforeCreate((membership) => {
      membership.role ??= 'member';
    });
    this.validate(async (membership) => {
      if ((await Club.findBy({ id: membership.club_id }))?.name === 'Closed')
        membership.errors.add('club', 'is closed');
    });
  }
}

const joining =
  (...ends) =>
  (t) => {
    for (const [name, table] of ends)
      t.references(name, table, { required: true, onDelete: 'cascade' });
  };

const TABLES = {
  authors: (t) => t.string('name'),
  profiles(t) {
    t.text('bio');
    t.references('author', 'authors', { unique: true });
  },
  articles(t) {
    t.string('title');
    t.string('status');
    t.integer('views');
    t.decimal('price', { precision: 12, scale: 2 });
    t.json('meta');
    t.references('author', 'authors');
  },
  tags: (t) => t.string('name'),
  replies(t) {
    t.string('body');
    t.references('article', 'articles');
    t.references('author', 'authors');
  },
  clubs: (t) => t.string('name'),
  memberships(t) {
    t.string('role');
    joining(['author', 'authors'], ['club', 'clubs'])(t);
  },
};

const JOINS = {
  articles_tags: [
    ['article', 'articles'],
    ['tag', 'tags'],
  ],
  authors_follows: [
    ['author', 'authors'],
    ['follow', 'authors'],
  ],
};

export function useForum() {
  useTables(TABLES);
  beforeEach(async () => {
    const schema = new Schema();
    await schema.addIndex('memberships', ['author_id', 'club_id'], { unique: true });
    for (const [name, ends] of Object.entries(JOINS)) {
      await schema.createTable(name, joining(...ends));
      await schema.addIndex(
        name,
        ends.map(([end]) => `${end}_id`),
        { unique: true },
      );
    }
  });
}

/** Ann wrote A and B, Bob wrote C, and nobody D. A has the tags x and y, and B has y. */
export async function fillForum() {
  const [ann, bob] = [await Author.create({ name: 'Ann' }), await Author.create({ name: 'Bob' })];
  for (const name of ['x', 'y', 'z']) await Tag.create({ name });
  const a = await Article.create({
    title: 'A',
    status: 'live',
    views: 10,
    price: '0.10',
    author: ann,
    tag_ids: [1, 2],
  });
  await Article.create({
    title: 'B',
    status: 'draft',
    views: 20,
    price: '0.20',
    author: ann,
    tag_ids: [2],
  });
  const c = await Article.create({ title: 'C', status: 'live', views: 30, author: bob });
  await Article.create({ title: 'D' });
  for (const [article, author] of [
    [a, bob],
    [a, ann],
    [c, ann],
  ])
    await Reply.create({ body: `${author.name} on ${article.title}`, article, author });
  return { ann, bob, a };
}
