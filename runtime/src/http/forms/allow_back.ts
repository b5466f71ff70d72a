import { currentController } from '../controller.ts';

/**
 * Back to the answer to a POST is an error page, unless the browser has kept that answer.
 * It is kept only for these cookies, so it is gone once the user has logged out.
 */
export function allowBack(): void {
  const { reply } = currentController();
  if (!reply.hasHeader('cache-control'))
    reply
      .header('cache-control', 'private, no-cache')
      .header('vary', [reply.getHeader('vary') ?? [], 'Cookie'].flat().join(', '));
}
