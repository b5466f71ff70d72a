import { attachment, belongsTo, boolean, enumeration, model, string, text } from '#railsish';

export class School extends model('schools', { name: string({ required: true }) }) {}

export class Post extends model('posts', {
  title: string({ required: true }),
  body: text(),
  published: boolean(),
  status: enumeration(['draft', 'in_review']),
  school: belongsTo(() => School),
  cover: attachment(),
}) {}

export const BLOG_TABLES = {
  schools: (t) => t.string('name'),
  posts(t) {
    t.string('title');
    t.text('body');
    t.boolean('published');
    t.string('status');
    t.references('school', 'schools');
    t.attachment('cover');
  },
};
