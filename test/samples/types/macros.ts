// Type-checked inside a generated app. Each line under an expect-error comment has to be refused.
import {
  type Answer,
  Controller,
  concern,
  enumeration,
  type Model,
  type ModelClass,
  type ModelWith,
  model,
  routes,
  scaffold,
  searchAction,
  string,
} from '#railsish';
import { Author, Post } from './models.ts';
import { Timetable } from './timetable.ts';

export const wait: number | 'no service' = new Timetable(new Date()).porterMinutesTilNext();
// @ts-expect-error
new Timetable(new Date()).harvardMinutesTilNext();

export const drafts: Post[] = (await Post.draft().all()).filter((post) => post.isLive());
// @ts-expect-error
Post.gone();

const titled = concern(
  (Base: ModelWith<{ title: string | null }>) =>
    class extends Base {
      shout() {
        return this.title?.toUpperCase();
      }
    },
);
class Ticket extends titled(
  model('tickets', { title: string(), state: enumeration(['new', 'in_work'], { prefix: true }) }),
) {}
(await Ticket.stateInWork().where({ title: 'x' }).find(1)).shout();
// @ts-expect-error
Ticket.where({ titel: 'x' });
// @ts-expect-error
titled(model('things', { name: string() }));

const authorAdmin = <R extends Model>(model: ModelClass<R>) =>
  scaffold(Controller, model, { parent: Author });

class PostsController extends searchAction(authorAdmin(Post), Post, {
  displayAs: (post) => post.title,
}) {
  static {
    this.before(() => {}, { except: ['index', 'new'] });
    // @ts-expect-error
    this.before(() => {}, { except: ['indx'] });
  }

  override async show() {
    return super.show();
  }
}

class AdminController extends scaffold(scaffold(Controller, Post, { suffix: 'Post' }), Author, {
  suffix: 'Author',
}) {}

routes((r) => {
  r.resources('/authors/:author_id/posts', PostsController);
  r.get('/a', AdminController, 'listPost');
  r.get('/b', AdminController, 'showAuthor');
  // @ts-expect-error
  r.get('/c', AdminController, 'index');
});

// @ts-expect-error
scaffold(Controller, Post, { perPaeg: 5 });
// @ts-expect-error
scaffold(Controller, Post, { search: ['titel'] });

export class TicketsController extends scaffold(Controller, Ticket) {
  declare start: () => Promise<Answer>;

  static {
    this.recordAction('start', {
      if: (ticket) => ticket.state === 'new',
      run: (ticket) => ticket.update({ state: 'in_work' }),
    });
    this.before(() => {}, { only: ['start'] });
    // @ts-expect-error
    this.recordAction('stop', { run: (ticket) => ticket.update({ state: 'gone' }) });
    // @ts-expect-error
    this.recordAction('wait', { if: async () => true, run() {} });
  }
}

Ticket.setByApp('state');
// @ts-expect-error
Ticket.setByApp('stat');
