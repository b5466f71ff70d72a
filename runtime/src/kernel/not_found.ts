/**
 * Thrown by `find`, `findByOrThrow` and `firstOrThrow` when there is no such record, or when the
 * row rules hide it. If an action does not catch it, the response is a 404.
 *
 * @example
 * ```ts
 * if (!post.published) throw new RecordNotFound('Post not found');
 * ```
 */
export class RecordNotFound extends Error {}
