import { ApplicationController } from '#app/controllers/application_controller.ts';
import { Post } from '#app/models/post.ts';
import { scaffold } from '#railsish';

export class PostsController extends scaffold(ApplicationController, Post) {}
