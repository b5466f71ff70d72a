import { currentController } from '../controller.ts';

/**
 * Lets the browser cache the page that answers a POST, such as a confirmation. Without it, going
 * Back to that page shows the browser's "resend the form?" error. The cached page is tied to the
 * current cookies, so it is not shown after the user logs out. It does nothing if `Cache-Control`
 * is already set.
 *
 * @example
 * ```tsx
 * function ConfirmView() {
 *   return <PageHeader title="Archive these posts?" />;
 * }
 *
 * class ArchivesController extends ApplicationController {
 *   confirm() {
 *     allowBack();
 *     return this.render(ConfirmView);
 *   }
 * }
 * ```
 */
export function allowBack(): void {
  const { reply } = currentController();
  if (!reply.hasHeader('cache-control'))
    reply
      .header('cache-control', 'private, no-cache')
      .header('vary', [reply.getHeader('vary') ?? [], 'Cookie'].flat().join(', '));
}
