import { randomUUID } from 'node:crypto';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { DOWNLOAD_COOKIE } from '../assets/browser/enhancements/protocol.ts';
import { environment, settings } from '../kernel/settings.ts';

function leavesPageInPlace(reply: FastifyReply): boolean {
  const disposition = reply.getHeader('content-disposition');
  return reply.statusCode === 204 || (!!disposition && /^attachment/i.test(String(disposition)));
}

/**
 * A browser does not tell a page that its form was answered with a download, or with no content.
 * So such an answer changes a cookie, which the runtime's script watches while a form is locked.
 */
export function announceDownloads(server: FastifyInstance): void {
  if (settings.enhancements === false) return;
  const attributes = `Max-Age=60; Path=/; SameSite=Lax${environment() === 'production' ? '; Secure' : ''}`;
  server.addHook('onSend', (request, reply, _body, done) => {
    if (
      leavesPageInPlace(reply) &&
      request.headers.accept?.includes('text/html') &&
      // Shared caches do not keep an answer that sets a cookie.
      !String(reply.getHeader('cache-control')).includes('public')
    )
      reply.header('set-cookie', `${DOWNLOAD_COOKIE}=${randomUUID()}; ${attributes}`);
    done();
  });
}
