import {
  type ClientRequest,
  type IncomingMessage,
  type ServerResponse,
  request as send,
} from 'node:http';
import { connect } from 'node:net';
import { type Duplex, pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Upstream } from './app_process.ts';
import { CLIENT_HEADER } from './protocol.ts';

/** Names and values in turn, as the client sent them, without those that `dropped` names. */
function headersOf(
  { rawHeaders, socket }: IncomingMessage,
  dropped: readonly string[],
): string[][] {
  const pairs = rawHeaders.flatMap((name, index) =>
    index % 2 === 0 && ![CLIENT_HEADER, ...dropped].includes(name.toLowerCase())
      ? [[name, rawHeaders[index + 1] ?? '']]
      : [],
  );
  return [...pairs, [CLIENT_HEADER, socket.remoteAddress ?? '']];
}

/** Streams and downloads are passed on as they are. */
function isPage({ statusCode, headers }: IncomingMessage): boolean {
  return (
    statusCode !== 206 &&
    /^text\/html\b/.test(headers['content-type'] ?? '') &&
    'content-length' in headers &&
    !headers['content-encoding'] &&
    !headers['content-disposition']
  );
}

async function relay(
  answer: IncomingMessage,
  response: ServerResponse,
  script: string,
): Promise<void> {
  const { connection: _connection, 'keep-alive': _keepAlive, ...headers } = answer.headers;
  const status = answer.statusCode ?? 502;
  if (!script || !isPage(answer)) {
    response.writeHead(status, headers).flushHeaders();
    pipeline(answer, response, () => {});
    return;
  }
  const page = await buffer(answer);
  // A piece of a page has no head, and gets no script.
  const at = page.indexOf('</head>');
  if (at < 0) return void response.writeHead(status, headers).end(page);
  const body = Buffer.concat([page.subarray(0, at), Buffer.from(script), page.subarray(at)]);
  // After a 304 the browser would keep an earlier version's script, and reload the page without end.
  const { etag: _etag, 'last-modified': _modified, ...others } = headers;
  response.writeHead(status, { ...others, 'content-length': body.length });
  response.end(body);
}

/** Passes a request on to the app, and adds `script` to a page that comes back. Rejects if no answer comes. */
export function forward(
  request: IncomingMessage,
  response: ServerResponse,
  upstream: Upstream,
  script: string,
): Promise<void> {
  const { method, url: path } = request;
  const { port, agent } = upstream;
  // The script cannot be added to a compressed page. The front process has answered any Expect itself.
  const headers = headersOf(request, ['accept-encoding', 'connection', 'expect']).flat();
  const sent: ClientRequest = send({ host: '127.0.0.1', port, agent, method, path, headers });
  upstream.keepFor(new Promise((resolve) => sent.on('close', resolve)));
  response.on('close', () => response.writableFinished || sent.destroy());
  // After an early answer, such as a 413, the rest of the body is read and dropped.
  sent.on('close', () => request.unpipe().resume());
  request.pipe(sent);
  return new Promise((resolve, reject) => {
    sent.on('error', reject).on('response', (answer) => resolve(relay(answer, response, script)));
  });
}

/** Joins a WebSocket's connection to the app. */
export function forwardUpgrade(
  request: IncomingMessage,
  client: Duplex,
  head: Buffer,
  upstream: Upstream,
): void {
  const server = connect(upstream.port, '127.0.0.1');
  const lines = headersOf(request, []).map(([name, value]) => `${name}: ${value}\r\n`);
  server.write(`${request.method} ${request.url} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
  server.write(head);
  upstream.keepFor(new Promise((resolve) => pipeline(client, server, client, resolve)));
}
