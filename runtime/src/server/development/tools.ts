import type { FastifyInstance } from 'fastify';
import { filterLoggedErrors } from '../../kernel/logging.ts';
import { MAILBOX_PATH } from '../../mail/mailbox.ts';
import { traceComponents } from './errors/component_frames.ts';
import { refuseWhileBehind } from './migrations.ts';
import { STYLESHEET_PATH } from './paths.ts';
import { withoutSettings } from './secrets.ts';
import { addSqlLog } from './sql/log.ts';

/** V8's ten frames often end before the first of the app's own. */
const STACK_FRAMES = 50;

/**
 * The one place where pages and hooks for development are added. No other environment loads this folder.
 * It may be called for many servers in one process, so the pages are loaded when they are first asked for.
 */
export function addDevelopmentTools(server: FastifyInstance): void {
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, STACK_FRAMES);
  filterLoggedErrors(withoutSettings);
  traceComponents();
  addSqlLog(server);
  server.addHook('onRequest', refuseWhileBehind);
  server.get(STYLESHEET_PATH, async (_request, reply) =>
    reply.type('text/css; charset=utf-8').send((await import('./stylesheet.ts')).STYLESHEET),
  );
  for (const path of ['', '/:id', '/:id/html', '/:id/attachments/:index'])
    server.get(MAILBOX_PATH + path, async (request, reply) =>
      (await import('./mail/answer.tsx')).answerForMailbox(request, reply),
    );
}
