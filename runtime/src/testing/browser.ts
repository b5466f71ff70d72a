import type { FastifyInstance, InjectOptions } from 'fastify';
import type { Row } from '../database/rows.ts';
import { TOKEN_COOKIE, TOKEN_FIELD } from '../http/guards/csrf_token.ts';
import { useRoutes } from '../http/mounts.ts';
import { backgroundDone } from '../kernel/background.ts';
import { randomToken } from '../kernel/secrets.ts';
import type { Method, Router } from '../server/routes.ts';
import { buildServer, loadRoutes } from '../server/server.ts';
import { UploadedFile } from '../storage/files.ts';

export interface Page {
  status: number;
  /** Where a redirect leads. */
  location: string | undefined;
  headers: Row;
  body: string;
  /** The body without its tags, as a reader sees it. */
  text: string;
  /** The body, if it is a JSON object. */
  json: Row;
}

const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"' };

const servers = new WeakMap<Router, Promise<FastifyInstance>>();

async function serverFor(router: Router): Promise<FastifyInstance> {
  const server = servers.get(router) ?? buildServer(router);
  servers.set(router, server);
  await server;
  // Another test's routes may have been in use since.
  useRoutes(router);
  return server;
}

function formText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return value instanceof Object ? JSON.stringify(value) : String(value ?? '');
}

/** One visitor, with their own cookies. Requests go through the whole app, but not through a socket. */
export class Browser {
  readonly cookies: Record<string, string> = {
    [TOKEN_COOKIE]: randomToken(),
  };
  /** Sent with every request. */
  readonly headers: Record<string, string> = {};
  /** Where the requests seem to come from. */
  address = '127.0.0.1';
  readonly #router: Router | undefined;

  /** Without routes of its own, it visits those of config/routes.ts. */
  constructor(router?: Router) {
    this.#router = router;
  }

  get(path: string): Promise<Page> {
    return this.request({ url: path });
  }

  /** Posts a form, as one of the app's own pages would. It can hold an `UploadedFile.of(name, content)`. */
  post(path: string, fields: object = {}): Promise<Page> {
    return this.#sendForm('POST', path, { [TOKEN_FIELD]: this.cookies[TOKEN_COOKIE], ...fields });
  }

  async #sendForm(method: Method, path: string, fields: object, more: object = {}): Promise<Page> {
    const entries: [string, unknown][] = Object.entries(fields);
    const form = entries.some(([, value]) => value instanceof UploadedFile)
      ? new FormData()
      : new URLSearchParams();
    // As a form's checkboxes would be sent, beside their hidden input.
    const boxes = ([name, value]: [string, unknown]): [string, unknown][] =>
      name.endsWith('_ids') &&
      Array.isArray(value) &&
      value.every((id) => Number.isInteger(id) || typeof id === 'string')
        ? ['', ...value].map((id) => [name, id])
        : [[name, value]];
    for (const [name, value] of entries.flatMap(boxes)) {
      if (!(value instanceof UploadedFile && form instanceof FormData))
        form.append(name, formText(value));
      else form.append(name, new File(await (await value.open()).toArray(), value.name));
    }
    const encoded = new Response(form);
    const headers = { ...more, 'content-type': encoded.headers.get('content-type') ?? '' };
    return this.request({
      method,
      url: path,
      body: Buffer.from(await encoded.arrayBuffer()),
      headers,
    });
  }

  /** A body that holds an `UploadedFile` goes as a multipart form, as a client would have to send it. */
  json(method: Method, path: string, body?: object): Promise<Page> {
    const headers = { accept: 'application/json' };
    return body && Object.values(body).some((value) => value instanceof UploadedFile)
      ? this.#sendForm(method, path, body, headers)
      : this.request({ method, url: path, body, headers });
  }

  /** Goes where a redirect leads. */
  follow({ status, location }: Page): Promise<Page> {
    if (!location) throw new Error(`Expected a redirect, but the answer was ${status}.`);
    return this.get(location);
  }

  async request(options: InjectOptions): Promise<Page> {
    const server = await serverFor(this.#router ?? (await loadRoutes()));
    const response = await server.inject({
      ...options,
      remoteAddress: this.address,
      cookies: this.cookies,
      headers: { ...this.headers, ...options.headers },
    });
    await backgroundDone();
    for (const { name, value } of response.cookies) {
      if (value) this.cookies[name] = value;
      else delete this.cookies[name];
    }
    const { statusCode: status, headers, body } = response;
    const text = body
      .replace(/<[^>]*>/g, ' ')
      .replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity)
      .replace(/\s+/g, ' ');
    const json = String(headers['content-type']).includes('json') ? response.json<Row>() : {};
    return { status, location: headers.location, headers, body, text, json };
  }
}
