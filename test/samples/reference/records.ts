// Saved records, which an example may use without loading them first.
import type { Comment } from '#app/models/comment.ts';
import type { Post } from '#app/models/post.ts';
import type { Tag } from '#app/models/tag.ts';
import type { User } from '#app/models/user.ts';

export declare const user: User;
export declare const post: Post;
export declare const comment: Comment;
export declare const tag: Tag;
