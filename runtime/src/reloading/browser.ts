// What the front process says to the browser itself: that a page is out of date, or why there is none.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { environment } from '../kernel/settings.ts';

const EVENTS_PATH = '/_railsish/reload';
const SCRIPT_PATH = '/_railsish/reload.js';

// A browser allows six connections to a server, so a tab that is hidden gives its own back.
const SCRIPT = `const version = new URL(import.meta.url).searchParams.get('version');
let events;
function listen() {
  events?.close();
  if (document.hidden) return;
  events = new EventSource('${EVENTS_PATH}');
  events.onmessage = ({ data }) => {
    if (data === version) return;
    events.close();
    location.reload();
  };
}
document.addEventListener('visibilitychange', listen);
listen();
`;

const STYLE = `:root { color-scheme: light dark; background: Canvas; color: CanvasText; font-family: system-ui, sans-serif; line-height: 1.5 }
main { max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
pre { overflow-x: auto; padding: 1rem; border-left: 4px solid #d33; background: #8881 }`;

function escapeHtml(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Tells open pages to reload. Under another NODE_ENV than development, it does nothing. */
export class OpenPages {
  readonly #version: () => string;
  readonly #streams = new Set<ServerResponse>();
  readonly #isOn = environment() === 'development';

  constructor(version: () => string) {
    this.#version = version;
  }

  /** Answers the request if it is for the script or its events. */
  answers({ url = '' }: IncomingMessage, response: ServerResponse): boolean {
    const path = this.#isOn && url.split('?', 1)[0];
    if (path !== SCRIPT_PATH && path !== EVENTS_PATH) return false;
    response.writeHead(200, {
      'content-type': path === SCRIPT_PATH ? 'text/javascript' : 'text/event-stream',
      'cache-control': 'no-store',
    });
    if (path === SCRIPT_PATH) response.end(SCRIPT);
    else {
      this.#streams.add(response.on('close', () => this.#streams.delete(response)));
      response.write(`retry: 500\ndata: ${this.#version()}\n\n`);
    }
    return true;
  }

  announce(): void {
    for (const stream of this.#streams) stream.write(`data: ${this.#version()}\n\n`);
  }

  close(): void {
    for (const stream of this.#streams) stream.destroy();
  }

  /** The tag that makes the answer reload itself. Reloading the answer to a form would send the form again, and a mail may run no script. */
  scriptFor({ method, url }: IncomingMessage): string {
    return this.#isOn && method === 'GET' && !url?.startsWith('/_railsish/')
      ? `<script type="module" src="${SCRIPT_PATH}?version=${this.#version()}"></script>`
      : '';
  }

  sendFailure(
    request: IncomingMessage,
    response: ServerResponse,
    status: number,
    cause: string,
  ): void {
    const text = this.#isOn ? cause : 'The log says why.';
    const { accept = '' } = request.headers;
    const isJson = /\.json(\?|$)/.test(request.url ?? '') || /^application\/json/.test(accept);
    response.writeHead(status, {
      'content-type': `${isJson ? 'application/json' : 'text/html'}; charset=utf-8`,
      'content-security-policy': "default-src 'self'; img-src data:; style-src 'unsafe-inline'",
      'cache-control': 'no-store',
    });
    request.resume();
    response.end(
      isJson
        ? JSON.stringify({ error: text })
        : `<!doctype html><html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The app cannot run</title><link rel="icon" href="data:,"><style>${STYLE}</style>${this.scriptFor(request)}</head>
<body><main><h1>The app cannot run</h1><pre tabindex="0">${escapeHtml(text)}</pre>
<p>The server is still there, and tries again when you save a file or reload this page.</p></main></body></html>`,
    );
  }
}
