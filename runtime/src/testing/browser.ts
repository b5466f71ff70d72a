import type { FastifyInstance, InjectOptions } from 'fastify';
import type { Row } from '../database/rows.ts';
import { TOKEN_COOKIE, TOKEN_FIELD } from '../http/guards/csrf_token.ts';
import { useRoutes } from '../http/mounts.ts';
import { backgroundDone } from '../kernel/background.ts';
import { randomToken } from '../kernel/secrets.ts';
import type { Method, Router } from '../server/routes.ts';
import { buildServer, loadRoutes } from '../server/server.ts';
import { UploadedFile } from '../storage/files.ts';

const holdsFile = (value: unknown): boolean => [value].flat()[0] instanceof UploadedFile;

/** The response to a request of a `Browser`. */
export interface Page {
  /** The HTTP status code. */
  status: number;
  /** The `Location` header of a redirect. */
  location: string | undefined;
  /** The response's headers, with lowercase names. */
  headers: Row;
  /** The body as it was sent. */
  body: string;
  /** The body without HTML tags, and with each run of whitespace as one space. */
  text: string;
  /** The parsed body of a JSON response. Otherwise it is an empty object. */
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

/**
 * An HTTP client for tests, which acts as one visitor and keeps that visitor's cookies. Requests go
 * through the whole app, but not through a socket. It runs no JavaScript, and follows a redirect
 * only when you call `follow`.
 *
 * Each request also waits for the work that the app started with `inBackground`.
 *
 * @example
 * ```ts
 * const browser = new Browser();
 * const created = await browser.post('/posts', { title: 'Hello' });
 * assertIncludes(created, { status: 303, location: '/posts' });
 *
 * const list = await browser.follow(created);
 * assertIncludes(list, { status: 200 });
 * ```
 */
export class Browser {
  /** The visitor's cookies, by name. Responses update them, and so can a test. */
  readonly cookies: Record<string, string> = {
    [TOKEN_COOKIE]: randomToken(),
  };
  /** Headers to send with every request, such as `authorization`. `accept-language` is `en` unless you set it. */
  readonly headers: Record<string, string> = {};
  /** The IP address that the requests appear to come from. */
  address = '127.0.0.1';
  readonly #router: Router | undefined;

  /** Uses the routes of `config/routes.ts`, unless you pass others from `routes(…)`. */
  constructor(router?: Router) {
    this.#router = router;
  }

  /** Sends a GET request. The path can have a query string. */
  get(path: string): Promise<Page> {
    return this.request({ url: path });
  }

  /**
   * Submits a form, with a valid CSRF token. To upload a file, pass
   * `UploadedFile.of(name, content)` as a value, or a list of them. For a many-to-many field, pass an array, as in
   * `tag_ids: [1, 2]`.
   */
  post(path: string, fields: object = {}): Promise<Page> {
    return this.#sendForm('POST', path, { [TOKEN_FIELD]: this.cookies[TOKEN_COOKIE], ...fields });
  }

  async #sendForm(method: Method, path: string, fields: object, more: object = {}): Promise<Page> {
    const entries: [string, unknown][] = Object.entries(fields);
    const form = entries.some(([, value]) => holdsFile(value))
      ? new FormData()
      : new URLSearchParams();
    // As a form's checkboxes would be sent, beside their hidden input.
    const boxes = ([name, value]: [string, unknown]): [string, unknown][] =>
      name.endsWith('_ids') &&
      Array.isArray(value) &&
      value.every((id) => Number.isInteger(id) || typeof id === 'string')
        ? ['', ...value].map((id) => [name, id])
        : (holdsFile(value) ? [value].flat() : [value]).map((each) => [name, each]);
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

  /**
   * Sends a request that accepts JSON, with `body` as JSON. A body that contains an `UploadedFile`
   * is sent as a multipart form instead.
   */
  json(method: Method, path: string, body?: object): Promise<Page> {
    const headers = { accept: 'application/json' };
    return body && Object.values(body).some(holdsFile)
      ? this.#sendForm(method, path, body, headers)
      : this.request({ method, url: path, body, headers });
  }

  /** Requests the page that a redirect leads to. It throws if the response is not a redirect. */
  follow({ status, location }: Page): Promise<Page> {
    if (!location) throw new Error(`Expected a redirect, but the answer was ${status}.`);
    return this.get(location);
  }

  /** Sends any other request, with the options of Fastify's `inject`. It adds no CSRF token. */
  async request(options: InjectOptions): Promise<Page> {
    const server = await serverFor(this.#router ?? (await loadRoutes()));
    const response = await server.inject({
      ...options,
      remoteAddress: this.address,
      cookies: this.cookies,
      headers: { 'accept-language': 'en', ...this.headers, ...options.headers },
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
