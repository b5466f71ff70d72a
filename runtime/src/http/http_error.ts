import { STATUS_CODES } from 'node:http';

/**
 * Throw it in an action or a filter to respond with an error status. A browser gets the error page,
 * and a JSON client gets `{ error }`. The client sees the message, except with status 500, where it
 * is only logged. The default message is the name of the status, such as "Not Found".
 *
 * @example
 * ```ts
 * class PostsController extends ApplicationController {
 *   async show() {
 *     const post = await Post.find(this.param('id'));
 *     if (!post.published) throw new HttpError(403, 'This post is not published yet.');
 *     return this.json(post);
 *   }
 * }
 * ```
 */
export class HttpError extends Error {
  /** The HTTP status code of the response. */
  readonly status: number;
  /** Headers to add to the response, such as `retry-after`. */
  readonly headers: Record<string, string>;

  constructor(
    status: number,
    message = STATUS_CODES[status],
    headers: Record<string, string> = {},
  ) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}
