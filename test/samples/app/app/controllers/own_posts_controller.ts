import { Controller, scaffold } from '#railsish';
import { Post } from '../../../../support/blog.ts';

export class OwnPostsController extends scaffold(Controller, Post, {
  views: 'shared_admin',
  perPage: 3,
}) {}
