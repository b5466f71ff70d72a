import { ApplicationController } from '#app/controllers/application_controller.ts';
import { Comment } from '#app/models/comment.ts';
import { scaffold } from '#railsish';

export class CommentsController extends scaffold(ApplicationController, Comment) {}
