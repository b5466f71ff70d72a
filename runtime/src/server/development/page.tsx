import type { FastifyReply } from 'fastify';
import type { ComponentChildren } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { appName } from '../../kernel/settings.ts';
import { STYLESHEET_PATH } from './paths.ts';

/** Sets the headers, and gives the HTML. It uses nothing of the app's, whose layout may be what is broken. */
export function writePage(reply: FastifyReply, title: string, content: ComponentChildren): string {
  reply.type('text/html; charset=utf-8').header('cache-control', 'no-store');
  return `<!doctype html>${renderToString(
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{`${title} · ${appName()}`}</title>
        <link rel="icon" href="data:," />
        <link rel="stylesheet" href={STYLESHEET_PATH} />
      </head>
      <body>
        <main>{content}</main>
        <footer>This page exists only in development.</footer>
      </body>
    </html>,
  )}`;
}
